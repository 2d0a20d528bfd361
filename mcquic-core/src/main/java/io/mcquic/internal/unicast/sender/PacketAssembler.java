package io.mcquic.internal.unicast.sender;

import static io.mcquic.internal.unicast.TransportLimits.MIN_DATAGRAM_BYTES;

import io.mcquic.internal.crypto.PacketCipher;
import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.crypto.Aead;
import io.mcquic.internal.kwik.core.frame.AckFrame;
import io.mcquic.internal.kwik.core.frame.Padding;
import io.mcquic.internal.kwik.core.frame.PingFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.packet.HandshakePacket;
import io.mcquic.internal.kwik.core.packet.InitialPacket;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.kwik.core.packet.ShortHeaderPacket;
import io.mcquic.internal.unicast.congestion.CongestionController;
import io.mcquic.internal.unicast.path.NetworkPath;
import io.mcquic.internal.unicast.path.PathValidator;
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
    void send(byte[] datagram, int length, NetworkPath path);
  }

  /**
   * What fits the smallest datagram behind the longest header. No frame is larger, so a lost one
   * fits again after the path has shrunk or the peer's connection ID has grown.
   */
  private static final int MAX_FRAME_BYTES = MIN_DATAGRAM_BYTES - (1 + 20 + 4 + 16);

  /** A long header at its longest, with the tag. */
  private static final int LONG_OVERHEAD = 1 + 4 + 21 + 9 + 2 + 2 + 4 + 16;

  private static final int MIN_CRYPTO_BYTES = 32;

  private final KwikSender sender;
  private final LossRecovery recovery;
  private final CongestionController congestion;
  private final PathValidator paths;
  private final FrameSource source;
  private final Output output;
  private final long packetsPerKey;
  private final Consumer<QuicFrame> resendData;
  private final List<Draft> drafts = new ArrayList<>(3);
  private @Nullable RotatingKeys applicationKeys;
  private boolean bulk;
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
      PathValidator paths,
      FrameSource source,
      Output output,
      long packetsPerKey) {
    this.sender = sender;
    this.recovery = recovery;
    this.paths = paths;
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
    for (PathValidator.Probe probe = paths.poll(now); probe != null; probe = paths.poll(now)) {
      // Path validation has its own timer, so these do not count as in flight.
      Draft draft = draftAlone(probe.frame(), probe.padded() ? MIN_DATAGRAM_BYTES : 0);
      if (draft != null) {
        draft.ackEliciting = false;
        seal(now, scratch, probe.path());
      }
    }
    NetworkPath path = paths.current();
    for (int i = 0; i < maxDatagrams; i++) {
      nextSendTime = Long.MAX_VALUE;
      if (path.allowance() < MIN_DATAGRAM_BYTES) {
        return;
      }
      long allowedAt = congestion.nextSendTime(now, recovery.bytesInFlight());
      if (allowedAt > now || !draftMtuProbe(now, path)) {
        draft(now, allowedAt <= now, path);
      }
      if (drafts.isEmpty()) {
        if (allowedAt > now && sender.spaces.stream().anyMatch(this::hasElicitingFrames)) {
          nextSendTime = allowedAt;
        }
        return;
      }
      pad();
      seal(now, scratch, path);
    }
    nextSendTime = now;
  }

  /** Only a connection that fills its datagrams looks for a larger size. */
  private boolean draftMtuProbe(long now, NetworkPath path) {
    int size = bulk && sender.handshake.discarded ? sender.mtu.probeSize(now) : 0;
    Draft draft = size == 0 || size > path.allowance() ? null : draftAlone(new PingFrame(), size);
    if (draft != null) {
      bulk = false;
      draft.sent.mtuProbe = true;
      sender.mtu.onProbeSent(now, draft.sent.number);
    }
    return draft != null;
  }

  /** Drafts a 1-RTT packet of one frame, padded to a size. */
  private @Nullable Draft draftAlone(QuicFrame frame, int size) {
    drafts.clear();
    Draft draft = sender.isStopped() ? null : open(sender.application, size);
    if (draft != null) {
      draft.add(frame);
      if (draft.room > 0) {
        draft.add(new Padding(draft.room));
      }
      drafts.add(draft);
    }
    return draft;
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

  private void draft(long now, boolean congestionAllows, NetworkPath path) {
    drafts.clear();
    int used = 0;
    for (PacketNumberSpace space : sender.spaces) {
      boolean mayElicit = space.probes > 0 || (congestionAllows && hasElicitingFrames(space));
      if (space.discarded || (!mayElicit && !space.hasOtherFrames())) {
        continue;
      }
      // A probe must get through even if the path no longer carries what it did.
      boolean large = space == sender.application && used == 0 && space.probes == 0;
      long size = large ? Math.min(sender.mtu.size(), path.allowance()) : MIN_DATAGRAM_BYTES;
      Draft draft = open(space, (int) size - used);
      if (draft != null) {
        fill(now, draft, mayElicit);
        if (!draft.packet.getFrames().isEmpty()) {
          drafts.add(draft);
          used += space == sender.application ? 0 : draft.packet.estimateLength(0);
        }
      }
    }
  }

  private @Nullable Draft open(PacketNumberSpace space, int size) {
    Aead keys = sender.keys(space.level);
    if (keys == null) {
      space.probes = 0;
      return null;
    }
    Version version = Version.QUIC_version_1;
    byte[] to = sender.connection.getDestinationConnectionId();
    if (space == sender.application) {
      applicationKeys = (RotatingKeys) keys;
      // kwik writes the whole packet number, up to four bytes.
      int numberBytes = Math.min(4, (71 - Long.numberOfLeadingZeros(space.nextNumber | 1)) / 8);
      int room = size - 1 - to.length - numberBytes - PacketCipher.TAG_LENGTH;
      return new Draft(space, new ShortHeaderPacket(version, to, null), keys, room);
    }
    byte[] from = sender.connection.getSourceConnectionId();
    int room = size - LONG_OVERHEAD;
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
      QuicFrame frame = source.next(Math.min(draft.room, MAX_FRAME_BYTES));
      if (frame == null) {
        return;
      }
      draft.add(new QueuedFrame(frame, resendData));
    }
    // Datagrams of one size can be segmented by the kernel.
    bulk = draft.ackEliciting && draft.room < FrameSource.MIN_BYTES;
    if (bulk && draft.room > 0) {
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

  private void seal(long now, byte[] scratch, NetworkPath path) {
    int length = 0;
    for (Draft draft : drafts) {
      draft.space.advance();
      byte[] bytes = draft.packet.generatePacketBytes(draft.keys);
      System.arraycopy(bytes, 0, scratch, length, bytes.length);
      length += bytes.length;
      if (draft.ackEliciting) {
        recovery.onSent(now, draft.space, draft.sent, bytes.length);
      }
    }
    drafts.clear();
    path.onSent(length);
    output.send(scratch, length, path);
  }
}
