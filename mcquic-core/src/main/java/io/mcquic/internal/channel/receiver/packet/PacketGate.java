package io.mcquic.internal.channel.receiver.packet;

import io.mcquic.auth.internal.TagKey;
import io.mcquic.auth.internal.method.ProofVerifier;
import io.mcquic.auth.internal.method.ProofVerifier.Signed;
import io.mcquic.auth.internal.method.ProofVerifier.Verdict;
import io.mcquic.auth.internal.method.RunHashes;
import io.mcquic.auth.internal.method.Statements;
import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.channel.receiver.ReceiverCounters;
import io.mcquic.internal.channel.receiver.packet.PacketRun.Packet;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.ExpireFrame;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.KeyFrame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.RunFrames;
import io.mcquic.internal.wire.Signatures;
import io.mcquic.internal.wire.StatusFrame;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets through the multicast packets that decrypt and that the channel's method ascribes to the
 * source. Under the stream method, symbols pass unchecked and their messages are verified later.
 */
public final class PacketGate {
  /** Takes the packets that passed. */
  public interface Listener {
    /** Takes a packet with SOURCE_SYMBOL. The reader stands behind that frame's type. */
    void onSymbol(long number, WireReader frame, Arrival arrival) throws WireException;

    /** Takes any other packet. The reader stands at the start of the payload. */
    void onPacket(long number, WireReader payload, Arrival arrival) throws WireException;

    /** Follows every few dozen packets. */
    void onRunEnd(long now);
  }

  private final ChannelInfo info;
  private final long clientId;
  private final ProofVerifier verifier;
  private final UnprovenPackets unproven;
  private final ReceiverCounters counters;
  private final Listener listener;
  private final KeyRing keys = new KeyRing();

  private final ArrayDeque<RunHashes> newlyProven = new ArrayDeque<>();
  private final Statements statements;
  private final boolean[] genuine = new boolean[PacketLayout.MAX_RUN];
  private final int trailerLength;
  private final WireReader reader = new WireReader();
  private final ArrivedDatagrams arrived;
  private final PacketRun packets;
  private final GenuinePackets passed;

  private @Nullable TagKey tagKey;
  private @Nullable BooleanSupplier loses;

  public PacketGate(
      AnnounceFrame announce,
      ProofVerifier verifier,
      UnprovenPackets unproven,
      ReceiverCounters counters,
      Listener listener) {
    this.info = announce.info();
    this.clientId = announce.clientId();
    this.verifier = verifier;
    this.unproven = unproven;
    this.counters = counters;
    this.listener = listener;
    statements = new Statements(info.channelId(), info.epoch());
    arrived = new ArrivedDatagrams(info.channelId());
    packets = new PacketRun(info, announce.maxPacketSize(), counters);
    passed = new GenuinePackets(listener, counters);
    trailerLength = info.trailerLength();
  }

  /** Has a coin decide, for each packet from the group, whether it is lost. */
  public void simulateLoss(BooleanSupplier coin) {
    loses = coin;
  }

  public long keyNumber() {
    return keys.inUse();
  }

  public void onKey(KeyFrame frame) throws WireException {
    keys.add(frame);
    if (info.hasAuthPath() && tagKey == null) {
      if (frame.tagKey().bytes().length != TagKey.KEY_LENGTH) {
        throw new WireException("MC_KEY lacks the tag key");
      }
      tagKey = new TagKey(frame.tagKey().bytes());
    }
  }

  /** Copies a datagram, which is looked at with the next {@link #flush} at the latest. */
  public void onDatagram(ByteBuffer datagram, boolean copied, long now) {
    if (arrived.isFull()) {
      flush(now);
    }
    arrived.add(datagram, copied, now);
  }

  /** Opens and judges the datagrams that have come. */
  public void flush(long now) {
    try {
      arrived.findPackets();
      for (int next = 0; next < arrived.count(); ) {
        next = packets.fill(arrived, next);
        if (loses != null) {
          for (int i = 0; i < packets.count(); i++) {
            genuine[i] = packets.get(i).arrival.isCopied() || !loses.getAsBoolean();
          }
          packets.retain(genuine);
        }
        if (trailerLength > 0 && packets.count() > 0) {
          screen();
        }
        keys.open(packets, now);
        if (verifier.needsHashes()) {
          packets.hash(statements);
        }
        for (int i = passSymbols(0); i < packets.count(); i = passSymbols(i + 1)) {
          judge(packets.get(i));
        }
        passed.read();
        listener.onRunEnd(now);
      }
    } finally {
      arrived.clear();
    }
  }

  private void screen() {
    Arrays.fill(genuine, true);
    verifier.screen(packets, genuine);
    for (int i = 0; i < packets.count(); i++) {
      if (!genuine[i]) {
        refuse(packets.get(i), Drop.FORGED);
      }
    }
    packets.retain(genuine);
  }

  private void refuse(Packet packet, Drop why) {
    if (!arrived.cutAgain(packet.datagram)) {
      counters.drop(why);
    }
  }

  /** The usual case: judges symbols and repairs. Returns the first other packet. */
  private int passSymbols(int from) {
    for (int i = from; i < packets.count(); i++) {
      Packet packet = packets.get(i);
      try {
        boolean hasFrame = packet.payloadLength > 0 && !packet.authPath && read(packet).nextFrame();
        long type = hasFrame ? reader.varint() : FrameType.PADDING;
        if (type != FrameType.SOURCE_SYMBOL && type != FrameType.REPAIR) {
          return i;
        }
        Verdict verdict = verifier.ofSymbol(packet.number, packet.hash);
        if (verdict == Verdict.GENUINE) {
          pass(packet);
        } else {
          keepBack(verdict, packet, type == FrameType.SOURCE_SYMBOL ? reader.counter() : -1, false);
        }
      } catch (WireException e) {
        counters.drop(Drop.MALFORMED);
      }
    }
    return packets.count();
  }

  private WireReader read(Packet packet) {
    return reader.reset(packets.payloads(), packet.payloadOffset, packet.payloadLength);
  }

  private void judge(Packet packet) {
    try {
      if (packet.payloadLength < 0) {
        refuse(packet, Drop.UNDECRYPTABLE);
      } else if (packet.authPath) {
        onTags(packet);
      } else if (read(packet).nextFrame() && reader.varint() == FrameType.MC_BATCH) {
        onBatch(packet);
      } else {
        onStatus(packet);
      }
    } catch (WireException e) {
      counters.drop(Drop.MALFORMED);
    }
  }

  private void onStatus(Packet packet) throws WireException {
    Verdict verdict = verifier.ofStatus(packet.number, packet.hash, signedStatus(packet));
    if (verdict == Verdict.GENUINE) {
      pass(packet);
    } else {
      keepBack(verdict, packet, -1, false);
    }
  }

  private void pass(Packet packet) {
    passed.add(
        packet.number,
        packets.payloads(),
        packet.payloadOffset,
        packet.payloadLength,
        packet.arrival);
  }

  /** Drops a packet that is forged, and holds one whose proof has not come. */
  private void keepBack(Verdict verdict, Packet packet, long symbol, boolean batch) {
    if (verdict == Verdict.FORGED) {
      counters.drop(Drop.FORGED);
    } else {
      UnprovenPackets.Held held = unproven.add(packet.arrival.time());
      if (packet.payloadLength > held.payload.length) {
        held.payload = new byte[packet.payloadLength];
      }
      System.arraycopy(
          packets.payloads(), packet.payloadOffset, held.payload, 0, packet.payloadLength);
      System.arraycopy(packet.hash, 0, held.hash, 0, PacketLayout.HASH_LENGTH);
      held.length = packet.payloadLength;
      held.arrival.set(packet.arrival);
      held.number = packet.number;
      held.symbol = symbol;
      held.batch = batch;
    }
  }

  /** Tells a status that signs itself from one that a tag covers, which ends otherwise. */
  private @Nullable Signed signedStatus(Packet packet) throws WireException {
    read(packet);
    while (reader.nextFrame()) {
      long type = reader.varint();
      if (type == FrameType.MC_ASYM) {
        return signed(packet);
      } else if (type == FrameType.MC_STATUS) {
        StatusFrame.read(reader);
      } else if (type == FrameType.MC_EXPIRE) {
        ExpireFrame.read(reader);
      } else if (type != FrameType.PING) {
        FrameType.skip(type, reader, "in a control packet");
      }
    }
    return null;
  }

  /** Returns the signature in the MC_ASYM frame that ends the payload, and all before it. */
  private Signed signed(Packet packet) throws WireException {
    int frame = Signatures.frameLength(info.signatureLength());
    int length = packet.payloadLength - frame;
    if (length <= 0
        || reader.reset(packets.payloads(), packet.payloadOffset + length, frame).varint()
            != FrameType.MC_ASYM) {
      throw new WireException("a signature does not end its packet");
    }
    return new Signed(packets.payloads(), packet.payloadOffset, length, Signatures.read(reader));
  }

  private void onBatch(Packet packet) throws WireException {
    RunHashes run = RunFrames.read(reader);
    // One without a signature is a packet of the run before.
    Signed signed = reader.nextFrame() ? signed(packet) : null;
    if (verifier.knows(run)) {
      counters.drop(Drop.DUPLICATE);
      return;
    }
    Verdict verdict = verifier.ofBatch(packet.number, packet.hash, signed);
    if (verdict == Verdict.GENUINE) {
      passed.add(packet.number, packets.payloads(), 0, 0, packet.arrival);
      prove(run);
    } else {
      keepBack(verdict, packet, -1, true);
    }
  }

  private void onTags(Packet packet) throws WireException {
    if (read(packet).varint() != FrameType.MC_AUTH) {
      throw new WireException("the auth path carries only MC_AUTH");
    }
    RunHashes run = RunFrames.read(reader);
    while (tagKey != null && reader.remaining() > 0) {
      long client = reader.varint();
      int tag = reader.skip(TagKey.TAG_LENGTH);
      if (client == clientId) {
        if (verifier.knows(run)) {
          counters.drop(Drop.DUPLICATE);
        } else if (verifier.ofTag(run, tagKey, packets.payloads(), tag) == Verdict.GENUINE) {
          prove(run);
        } else {
          counters.drop(Drop.FORGED);
        }
        return;
      }
    }
  }

  /** Lets through the held packets of a run, and of the runs that those prove in turn. */
  private void prove(RunHashes first) {
    newlyProven.add(first);
    while (!newlyProven.isEmpty()) {
      RunHashes run = newlyProven.remove();
      verifier.learn(run);
      unproven.removeIf(held -> run.covers(held.number), held -> release(held, run));
    }
  }

  private void release(UnprovenPackets.Held held, RunHashes run) {
    if (!run.matches(held.number, held.hash)) {
      counters.drop(Drop.FORGED);
      return;
    }
    try {
      if (held.batch) {
        reader.reset(held.payload, 0, held.length).nextFrame();
        reader.varint();
        newlyProven.add(RunFrames.read(reader));
      }
      passed.take(held);
    } catch (WireException e) {
      counters.drop(Drop.MALFORMED);
    }
  }
}
