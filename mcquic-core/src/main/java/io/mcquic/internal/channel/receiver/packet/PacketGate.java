package io.mcquic.internal.channel.receiver.packet;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.TagKey;
import io.mcquic.internal.channel.Statements;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.channel.receiver.ReceiverCounters;
import io.mcquic.internal.channel.receiver.packet.PacketRun.Packet;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.ExpireFrame;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.KeyFrame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.Signatures;
import io.mcquic.internal.wire.StatusFrame;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Lets through the multicast packets that decrypt and that the channel's method ascribes to the
 * source. Under the stream method, symbols pass unchecked and their messages are verified later.
 */
public final class PacketGate {
  /** Takes the packets that passed. */
  public interface Listener {
    /** Takes a packet with SOURCE_SYMBOL. The reader stands behind that frame's type. */
    void onSymbol(long number, WireReader frame, int datagramLength, long arrivedAt)
        throws WireException;

    /** Takes any other packet. The reader stands at the start of the payload. */
    void onPacket(long number, WireReader payload, int datagramLength, long arrivedAt)
        throws WireException;

    /** Follows every few dozen packets. */
    void onRunEnd(long now);
  }

  private final ChannelInfo info;
  private final long clientId;
  private final SourceAuthenticator.@Nullable Verifier verifier;
  private final UnprovenPackets unproven;
  private final ReceiverCounters counters;
  private final Listener listener;
  private final KeyRing keys = new KeyRing();
  private final ProvenHashes proven = new ProvenHashes();
  private final ArrayDeque<RunHashes> newlyProven = new ArrayDeque<>();
  private final Statements statements;
  private final @Nullable SignedDatagrams signed;
  private final WireReader reader = new WireReader();
  private final ArrivedDatagrams arrived = new ArrivedDatagrams();
  private final PacketRun packets;

  /** Whether symbols are proven by their hashes. */
  private final boolean hashed;

  private @Nullable TagKey tagKey;

  public PacketGate(
      AnnounceFrame announce,
      SourceAuthenticator.@Nullable Verifier verifier,
      Workers workers,
      UnprovenPackets unproven,
      ReceiverCounters counters,
      Listener listener) {
    this.info = announce.info();
    this.clientId = announce.clientId();
    this.verifier = verifier;
    this.unproven = unproven;
    this.counters = counters;
    this.listener = listener;
    statements = new Statements(info);
    packets = new PacketRun(info, counters);
    hashed = info.auth() == AuthMethod.BATCH || info.hasAuthPath();
    signed =
        info.auth() == AuthMethod.PACKET && verifier != null
            ? new SignedDatagrams(info, verifier, workers)
            : null;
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
  public void onDatagram(ByteBuffer datagram, long now) {
    if (arrived.isFull()) {
      flush(now);
    }
    arrived.add(datagram, now);
  }

  /** Opens and judges the datagrams that have come. */
  public void flush(long now) {
    try {
      for (int next = 0; next < arrived.count(); ) {
        next = packets.fill(arrived, next);
        if (signed != null) {
          signed.sift(packets, packet -> refuse(packet, Drop.FORGED));
        }
        keys.open(packets, now);
        if (hashed) {
          packets.hash(statements);
        }
        for (int i = passSymbols(0); i < packets.count(); i = passSymbols(i + 1)) {
          judge(packets.get(i));
        }
        listener.onRunEnd(now);
      }
    } finally {
      arrived.clear();
    }
  }

  private void refuse(Packet packet, Drop why) {
    if (!arrived.cutAgain(packet.datagram)) {
      counters.drop(why);
    }
  }

  /**
   * The usual case: passes symbols that the latest proof covers. Returns the first other packet.
   */
  private int passSymbols(int from) {
    RunHashes run = proven.latest();
    for (int i = from; i < packets.count(); i++) {
      Packet packet = packets.get(i);
      boolean genuine =
          packet.payloadLength > 0
              && !packet.authPath
              && (!hashed
                  || (run != null
                      && run.covers(packet.number)
                      && run.matches(packet.number, packet.hash)));
      try {
        if (!genuine || !read(packet).nextFrame() || reader.varint() != FrameType.SOURCE_SYMBOL) {
          return i;
        }
        listener.onSymbol(
            packet.number, reader, packet.length + info.trailerLength(), packet.arrivedAt);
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
      } else if (info.auth() == AuthMethod.NONE
          || info.auth() == AuthMethod.PACKET
          || authenticate(packet)) {
        pass(packet.number, read(packet), packet.length + info.trailerLength(), packet.arrivedAt);
      }
    } catch (WireException e) {
      counters.drop(Drop.MALFORMED);
    }
  }

  /** Returns whether a packet is to be passed on now. */
  private boolean authenticate(Packet packet) throws WireException {
    read(packet).nextFrame();
    long type = reader.varint();
    boolean carriesSymbol = type == FrameType.SOURCE_SYMBOL || type == FrameType.REPAIR;
    if (type == FrameType.MC_BATCH) {
      onBatch(packet);
      return false;
    } else if (!carriesSymbol && endsWithSignature(packet)) {
      return verifySignature(packet);
    } else if (hashed) {
      return isProven(packet, type == FrameType.SOURCE_SYMBOL ? reader.counter() : -1, false);
    } else if (!carriesSymbol) {
      counters.drop(Drop.FORGED);
    }
    return carriesSymbol;
  }

  private void pass(long number, WireReader payload, int datagramLength, long arrivedAt)
      throws WireException {
    int start = payload.position();
    int length = payload.remaining();
    if (payload.nextFrame() && payload.varint() == FrameType.SOURCE_SYMBOL) {
      listener.onSymbol(number, payload, datagramLength, arrivedAt);
    } else {
      listener.onPacket(
          number, payload.reset(payload.array(), start, length), datagramLength, arrivedAt);
    }
  }

  /** Returns whether a proof has the packet's hash. Until one is known, the packet is held. */
  private boolean isProven(Packet packet, long symbol, boolean batch) {
    ProvenHashes.Verdict verdict = proven.check(packet.number, packet.hash);
    if (verdict == ProvenHashes.Verdict.FORGED) {
      counters.drop(Drop.FORGED);
    } else if (verdict == ProvenHashes.Verdict.UNKNOWN) {
      UnprovenPackets.Held held = unproven.add(packet.arrivedAt);
      System.arraycopy(
          packets.payloads(), packet.payloadOffset, held.payload, 0, packet.payloadLength);
      System.arraycopy(packet.hash, 0, held.hash, 0, PacketLayout.HASH_LENGTH);
      held.length = packet.payloadLength;
      held.datagramLength = packet.length;
      held.number = packet.number;
      held.symbol = symbol;
      held.batch = batch;
    }
    return verdict == ProvenHashes.Verdict.GENUINE;
  }

  /** Tells a status that signs itself from one that a tag covers, which ends otherwise. */
  private boolean endsWithSignature(Packet packet) throws WireException {
    if (verifier == null) {
      return false;
    }
    read(packet);
    while (reader.nextFrame()) {
      long type = reader.varint();
      if (type == FrameType.MC_ASYM) {
        return true;
      } else if (type == FrameType.MC_STATUS) {
        StatusFrame.read(reader);
      } else if (type == FrameType.MC_EXPIRE) {
        ExpireFrame.read(reader);
      } else if (type != FrameType.PING) {
        throw new WireException("frame type " + type + " in a control packet");
      }
    }
    return false;
  }

  /** Checks the MC_ASYM frame that ends the payload against all before it. */
  private boolean verifySignature(Packet packet) throws WireException {
    byte[] payloads = packets.payloads();
    int signedLength = packet.payloadLength - Signatures.frameLength(info.signatureLength());
    boolean genuine =
        verifier != null
            && signedLength > 0
            && reader
                    .reset(
                        payloads,
                        packet.payloadOffset + signedLength,
                        packet.payloadLength - signedLength)
                    .varint()
                == FrameType.MC_ASYM
            && verifier.verify(
                statements.control(packet.number, payloads, packet.payloadOffset, signedLength),
                Signatures.read(reader));
    if (!genuine) {
      counters.drop(Drop.FORGED);
    }
    return genuine;
  }

  private void onBatch(Packet packet) throws WireException {
    RunHashes run = RunHashes.read(reader);
    // One without a signature is a packet of the run before. The stream method has no runs.
    boolean signed = reader.nextFrame() || info.auth() == AuthMethod.STREAM;
    if (proven.knows(run.first())) {
      counters.drop(Drop.DUPLICATE);
    } else if (signed ? verifySignature(packet) : isProven(packet, -1, true)) {
      listener.onPacket(
          packet.number, reader.reset(packets.payloads(), 0, 0), packet.length, packet.arrivedAt);
      prove(run);
    }
  }

  private void onTags(Packet packet) throws WireException {
    if (read(packet).varint() != FrameType.MC_AUTH) {
      throw new WireException("the auth path carries only MC_AUTH");
    }
    RunHashes run = RunHashes.read(reader);
    while (tagKey != null && reader.remaining() > 0) {
      long client = reader.varint();
      int tag = reader.skip(TagKey.TAG_LENGTH);
      if (client == clientId) {
        if (proven.knows(run.first())) {
          counters.drop(Drop.DUPLICATE);
        } else if (tagKey.matches(
            statements.runDigest(run.first(), run.hashes(), 0, run.count()),
            packets.payloads(),
            tag)) {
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
      proven.add(run);
      unproven.removeIf(held -> run.covers(held.number), held -> release(held, run));
    }
  }

  private void release(UnprovenPackets.Held held, RunHashes run) {
    if (!run.matches(held.number, held.hash)) {
      counters.drop(Drop.FORGED);
      return;
    }
    try {
      reader.reset(held.payload, 0, held.length);
      if (held.batch) {
        reader.nextFrame();
        reader.varint();
        newlyProven.add(RunHashes.read(reader));
        reader.skip(reader.remaining());
      }
      pass(held.number, reader, held.datagramLength, held.arrivedAt);
    } catch (WireException e) {
      counters.drop(Drop.MALFORMED);
    }
  }
}
