package io.mcquic.internal.unicast.sender;

import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.crypto.Aead;
import io.mcquic.internal.kwik.core.frame.AckFrame;
import io.mcquic.internal.kwik.core.frame.Padding;
import io.mcquic.internal.kwik.core.frame.PathResponseFrame;
import io.mcquic.internal.kwik.core.frame.PingFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.packet.HandshakePacket;
import io.mcquic.internal.kwik.core.packet.InitialPacket;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.kwik.core.packet.ShortHeaderPacket;
import io.mcquic.internal.unicast.congestion.CongestionController;
import io.mcquic.internal.unicast.seam.RotatingKeys;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Packs queued frames into packets and datagrams, as far as congestion control allows. */
public final class PacketAssembler {
  /** Takes each finished datagram, which it must copy. */
  public interface Output {
    void send(byte[] datagram, int length);
  }

  /** The size that every path must carry, and to which some datagrams are padded. */
  public static final int MIN_DATAGRAM_BYTES = 1200;

  /**
   * Headers at their longest, with the tag. Counting on these makes a lost frame fit again after
   * the packet number or the peer's connection ID has grown.
   */
  private static final int SHORT_OVERHEAD = 1 + 20 + 4 + 16;

  private static final int LONG_OVERHEAD = 1 + 4 + 21 + 9 + 2 + 2 + 4 + 16;

  private static final int MIN_CRYPTO_BYTES = 32;

  private final KwikSender sender;
  private final LossRecovery recovery;
  private final CongestionController congestion;
  private final FrameSource source;
  private final Output output;
  private final long packetsPerKey;
  private final Consumer<QuicFrame> resendData;
  private final List<Draft> drafts = new ArrayList<>(3);
  private @Nullable RotatingKeys applicationKeys;
  private long bytesSent;
  private long nextSendTime = Long.MAX_VALUE;

  /** A packet being filled. */
  private static final class Draft {
    final PacketNumberSpace space;
    final QuicPacket packet;
    final SentPacket sent;
    final Aead keys;
    int room;
    boolean ackEliciting;
    boolean needsFullSize;

    Draft(PacketNumberSpace space, QuicPacket packet, Aead keys, int room) {
      this.space = space;
      this.packet = packet;
      this.keys = keys;
      this.room = room;
      packet.setPacketNumber(space.nextNumber);
      sent = new SentPacket(space.nextNumber);
    }

    boolean fits(@Nullable QuicFrame frame) {
      return frame != null && frame.getFrameLength() <= room;
    }

    void add(QuicFrame frame) {
      packet.addFrame(frame);
      room -= frame.getFrameLength();
      ackEliciting |= frame.isAckEliciting();
      // RFC 9000, section 8.2.2.
      needsFullSize |= frame instanceof PathResponseFrame;
    }

    void add(QueuedFrame outgoing) {
      add(outgoing.frame());
      sent.frames.add(outgoing);
    }
  }

  /** Updates the keys after every {@code packetsPerKey} packets. */
  public PacketAssembler(
      KwikSender sender,
      LossRecovery recovery,
      FrameSource source,
      Output output,
      long packetsPerKey) {
    this.sender = sender;
    this.recovery = recovery;
    this.source = source;
    this.output = output;
    this.packetsPerKey = packetsPerKey;
    congestion = recovery.congestion();
    resendData = sender.application.lostData::add;
  }

  /** When {@link #transmit} should run again even if nothing else happens. */
  public long nextSendTime() {
    return nextSendTime;
  }

  /** Whether the keys have reached their limit without an update. */
  public boolean keysExhausted() {
    return applicationKeys != null && applicationKeys.exhausted();
  }

  /** Sends up to {@code maxDatagrams}, building each in {@code scratch}. */
  public void transmit(long now, int maxDatagrams, byte[] scratch) {
    updateKeysIfDue();
    for (int i = 0; i < maxDatagrams; i++) {
      nextSendTime = Long.MAX_VALUE;
      if (sender.amplificationLimit - bytesSent < MIN_DATAGRAM_BYTES) {
        return;
      }
      long allowedAt = congestion.nextSendTime(now, recovery.bytesInFlight());
      draft(now, allowedAt <= now);
      if (drafts.isEmpty()) {
        if (sender.spaces.stream().noneMatch(this::hasElicitingFrames)) {
          congestion.onNothingToSend();
        } else if (allowedAt > now) {
          nextSendTime = allowedAt;
        }
        return;
      }
      pad();
      seal(now, scratch);
    }
    nextSendTime = now;
  }

  private void updateKeysIfDue() {
    PacketNumberSpace space = sender.application;
    if (applicationKeys == null || applicationKeys.sealed() < packetsPerKey) {
      return;
    }
    if (sender.handshake.discarded && applicationKeys.mayUpdate(space.largestAcked)) {
      applicationKeys.update();
    } else if (space.inFlight.isEmpty() && !space.hasElicitingFrames() && space.hasOtherFrames()) {
      // A side that elicits no acknowledgements must ask for the one that an update needs.
      sender.send(new PingFrame(), EncryptionLevel.App);
    }
  }

  private boolean hasElicitingFrames(PacketNumberSpace space) {
    return space.hasElicitingFrames()
        || (space == sender.application && !sender.isStopped() && source.hasData());
  }

  private void draft(long now, boolean congestionAllows) {
    drafts.clear();
    int used = 0;
    for (PacketNumberSpace space : sender.spaces) {
      boolean mayElicit = space.probes > 0 || (congestionAllows && hasElicitingFrames(space));
      if (space.discarded || (!mayElicit && !space.hasOtherFrames())) {
        continue;
      }
      Draft draft = open(space, used);
      if (draft != null) {
        fill(now, draft, mayElicit);
        if (!draft.packet.getFrames().isEmpty()) {
          drafts.add(draft);
          used += space == sender.application ? 0 : draft.packet.estimateLength(0);
        }
      }
    }
  }

  private @Nullable Draft open(PacketNumberSpace space, int used) {
    Aead keys = sender.keys(space.level);
    if (keys == null) {
      space.probes = 0;
      return null;
    }
    Version version = Version.QUIC_version_1;
    byte[] to = sender.connection.getDestinationConnectionId();
    if (space == sender.application) {
      applicationKeys = (RotatingKeys) keys;
      int room = (used == 0 ? sender.maxDatagramBytes : MIN_DATAGRAM_BYTES - used) - SHORT_OVERHEAD;
      return new Draft(space, new ShortHeaderPacket(version, to, null), keys, room);
    }
    byte[] from = sender.connection.getSourceConnectionId();
    int room = MIN_DATAGRAM_BYTES - used - LONG_OVERHEAD;
    if (space == sender.handshake) {
      return new Draft(space, new HandshakePacket(version, from, to, null), keys, room);
    }
    byte[] token = sender.token;
    Draft draft =
        new Draft(
            space,
            new InitialPacket(version, from, to, token, (QuicFrame) null),
            keys,
            room - (token == null ? 0 : token.length));
    // RFC 9000, section 14.1.
    draft.needsFullSize = true;
    return draft;
  }

  private void fill(long now, Draft draft, boolean mayElicit) {
    PacketNumberSpace space = draft.space;
    if (space.unacknowledged > 0) {
      AckFrame ack = space.received.toFrame(now - space.lastReceivedAt);
      if (draft.fits(ack)) {
        draft.add(ack);
        draft.sent.acknowledges = ack.getLargestAcknowledged();
        space.unacknowledged = 0;
      }
    }
    while (draft.fits(space.unreliable.peek())) {
      draft.add(space.unreliable.remove());
    }
    if (!mayElicit) {
      return;
    }
    if (space.probes > 0 && !space.hasElicitingFrames()) {
      // A probe repeats the oldest frames that may be missing.
      space.inFlight.stream()
          .filter(SentPacket::hasContent)
          .findFirst()
          .ifPresent(SentPacket::requeue);
    }
    addControlFrames(draft);
    if (space == sender.application && space.controlBytes() == 0) {
      addData(draft);
    }
    if (space.probes > 0 && !draft.ackEliciting && !space.hasElicitingFrames() && draft.room > 0) {
      draft.add(new PingFrame());
    }
    if (space.probes > 0 && draft.ackEliciting) {
      space.probes--;
    }
  }

  private static void addControlFrames(Draft draft) {
    PacketNumberSpace space = draft.space;
    for (QueuedFrame next = space.pollControl(draft.room);
        next != null;
        next = space.pollControl(draft.room)) {
      draft.add(next);
    }
    while (!space.crypto.isEmpty() && draft.room >= MIN_CRYPTO_BYTES) {
      PacketNumberSpace.Cutter cutter = space.crypto.remove();
      QuicFrame frame = cutter.next().apply(draft.room);
      if (frame != null) {
        draft.add(new QueuedFrame(frame, cutter.onLost()));
      }
    }
  }

  private void addData(Draft draft) {
    Queue<QuicFrame> lost = draft.space.lostData;
    while (draft.fits(lost.peek())) {
      QuicFrame frame = lost.remove();
      if (source.stillWanted(frame)) {
        draft.add(new QueuedFrame(frame, resendData));
      }
    }
    // New data waits for the lost, which bounds what is held for retransmission by the window.
    while (lost.isEmpty() && draft.room >= FrameSource.MIN_BYTES) {
      QuicFrame frame = source.next(draft.room);
      if (frame == null) {
        return;
      }
      draft.add(new QueuedFrame(frame, resendData));
    }
    // Datagrams of one size can be segmented by the kernel.
    if (draft.ackEliciting && draft.room > 0 && draft.room < FrameSource.MIN_BYTES) {
      draft.add(new Padding(draft.room));
    }
  }

  private void pad() {
    for (Draft draft : drafts) {
      if (draft.needsFullSize) {
        // Padding can lengthen the packet's length field by a byte, so the last byte comes apart.
        for (int missing = missingBytes(); missing > 0; missing = missingBytes()) {
          draft.packet.addFrame(new Padding(Math.max(1, missing - 1)));
        }
      }
    }
  }

  private int missingBytes() {
    return MIN_DATAGRAM_BYTES
        - drafts.stream().mapToInt(draft -> draft.packet.estimateLength(0)).sum();
  }

  private void seal(long now, byte[] scratch) {
    int length = 0;
    for (Draft draft : drafts) {
      draft.space.nextNumber++;
      byte[] bytes = draft.packet.generatePacketBytes(draft.keys);
      System.arraycopy(bytes, 0, scratch, length, bytes.length);
      length += bytes.length;
      if (draft.ackEliciting) {
        recovery.onSent(now, draft.space, draft.sent, bytes.length);
      }
    }
    drafts.clear();
    bytesSent += length;
    output.send(scratch, length);
  }
}
