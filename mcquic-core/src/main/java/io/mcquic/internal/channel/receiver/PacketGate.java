package io.mcquic.internal.channel.receiver;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.TagKey;
import io.mcquic.internal.channel.Statements;
import io.mcquic.internal.channel.Workers;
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
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Lets through the multicast packets that decrypt and that the channel's method ascribes to the
 * source. Under the stream method, symbols pass unchecked and their messages are verified later.
 */
final class PacketGate {
  /** Takes the packets that passed. */
  interface Listener {
    /** The reader stands at the start of the payload. */
    void onPacket(long number, WireReader payload, int datagramLength, long arrivedAt, long now)
        throws WireException;
  }

  private static final int MIN_PACKET =
      PacketLayout.HEADER_LENGTH + PacketLayout.AEAD_TAG_LENGTH + 1;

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
  private final byte[] payload;
  private @Nullable TagKey tagKey;

  PacketGate(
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
    payload = new byte[info.packetSize()];
    signed =
        info.auth() == AuthMethod.PACKET && verifier != null
            ? new SignedDatagrams(
                info,
                verifier,
                workers,
                counters,
                (packet, length, now) -> open(packet, length, false, now))
            : null;
  }

  long keyNumber() {
    return keys.inUse();
  }

  void onKey(KeyFrame frame) throws WireException {
    keys.add(frame);
    if (info.hasAuthPath() && tagKey == null) {
      if (frame.tagKey().bytes().length != TagKey.KEY_LENGTH) {
        throw new WireException("MC_KEY lacks the tag key");
      }
      tagKey = new TagKey(frame.tagKey().bytes());
    }
  }

  void onDatagram(byte[] datagram, int length, long now) {
    boolean fits = length >= MIN_PACKET + info.trailerLength() && length <= info.packetSize();
    long channelId = fits ? PacketLayout.channelId(datagram) : 0;
    boolean authPath = info.hasAuthPath() && channelId == info.authChannelId();
    if (!fits || (channelId != info.channelId() && !authPath)) {
      counters.drop(Drop.FOREIGN);
    } else if (signed != null) {
      signed.add(datagram, length, now);
    } else {
      open(datagram, length, authPath, now);
    }
  }

  /** Finishes with the datagrams that were gathered. */
  void flush(long now) {
    if (signed != null) {
      signed.flush(now);
    }
  }

  private void open(byte[] packet, int packetLength, boolean authPath, long now) {
    try {
      int length = keys.open(packet, packetLength, authPath, payload, now);
      if (length < 0) {
        counters.drop(Drop.UNDECRYPTABLE);
      } else if (authPath) {
        onTags(length, now);
      } else if (info.auth() == AuthMethod.NONE || info.auth() == AuthMethod.PACKET) {
        pass(length, packetLength + info.trailerLength(), now);
      } else {
        authenticate(packet, packetLength, length, now);
      }
    } catch (WireException e) {
      counters.drop(Drop.MALFORMED);
    }
  }

  private void authenticate(byte[] packet, int packetLength, int length, long now)
      throws WireException {
    reader.reset(payload, 0, length).nextFrame();
    long type = reader.varint();
    boolean carriesSymbol = type == FrameType.SOURCE_SYMBOL || type == FrameType.REPAIR;
    if (type == FrameType.MC_BATCH) {
      onBatch(packet, packetLength, length, now);
    } else if (!carriesSymbol && endsWithSignature(length)) {
      if (verifySignature(length)) {
        pass(length, packetLength, now);
      }
    } else if (info.auth() != AuthMethod.STREAM) {
      long symbol = type == FrameType.SOURCE_SYMBOL ? reader.counter() : -1;
      if (isProven(packet, packetLength, length, symbol, false, now)) {
        pass(length, packetLength, now);
      }
    } else if (carriesSymbol) {
      pass(length, packetLength, now);
    } else {
      counters.drop(Drop.FORGED);
    }
  }

  private void pass(int length, int datagramLength, long now) throws WireException {
    listener.onPacket(
        keys.packetNumber(), reader.reset(payload, 0, length), datagramLength, now, now);
  }

  /** Returns whether a proof has the packet's hash. Until one is known, the packet is held. */
  private boolean isProven(
      byte[] packet, int packetLength, int length, long symbol, boolean batch, long now) {
    byte[] hash = statements.hash(packet, 0, packetLength);
    ProvenHashes.Verdict verdict = proven.check(keys.packetNumber(), hash);
    if (verdict == ProvenHashes.Verdict.FORGED) {
      counters.drop(Drop.FORGED);
    } else if (verdict == ProvenHashes.Verdict.UNKNOWN) {
      UnprovenPackets.Held held = unproven.add(now);
      System.arraycopy(payload, 0, held.payload, 0, length);
      System.arraycopy(hash, 0, held.hash, 0, PacketLayout.HASH_LENGTH);
      held.length = length;
      held.datagramLength = packetLength;
      held.number = keys.packetNumber();
      held.symbol = symbol;
      held.batch = batch;
    }
    return verdict == ProvenHashes.Verdict.GENUINE;
  }

  /** Tells a status that signs itself from one that a tag covers, which ends otherwise. */
  private boolean endsWithSignature(int length) throws WireException {
    if (verifier == null) {
      return false;
    }
    reader.reset(payload, 0, length);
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
  private boolean verifySignature(int length) throws WireException {
    int signedLength = length - Signatures.frameLength(info.signatureLength());
    boolean genuine =
        verifier != null
            && signedLength > 0
            && reader.reset(payload, signedLength, length - signedLength).varint()
                == FrameType.MC_ASYM
            && verifier.verify(
                statements.control(keys.packetNumber(), payload, signedLength),
                Signatures.read(reader));
    if (!genuine) {
      counters.drop(Drop.FORGED);
    }
    return genuine;
  }

  private void onBatch(byte[] packet, int packetLength, int length, long now) throws WireException {
    RunHashes run = RunHashes.read(reader);
    // One without a signature is a packet of the run before. The stream method has no runs.
    boolean signed = reader.nextFrame() || info.auth() == AuthMethod.STREAM;
    if (proven.knows(run.first())) {
      counters.drop(Drop.DUPLICATE);
    } else if (signed
        ? verifySignature(length)
        : isProven(packet, packetLength, length, -1, true, now)) {
      listener.onPacket(keys.packetNumber(), reader.reset(payload, 0, 0), packetLength, now, now);
      prove(run, now);
    }
  }

  private void onTags(int length, long now) throws WireException {
    if (reader.reset(payload, 0, length).varint() != FrameType.MC_AUTH) {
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
            statements.runDigest(run.first(), run.hashes(), 0, run.count()), payload, tag)) {
          prove(run, now);
        } else {
          counters.drop(Drop.FORGED);
        }
        return;
      }
    }
  }

  /** Lets through the held packets of a run, and of the runs that those prove in turn. */
  private void prove(RunHashes first, long now) {
    newlyProven.add(first);
    while (!newlyProven.isEmpty()) {
      RunHashes run = newlyProven.remove();
      proven.add(run);
      unproven.removeIf(held -> run.covers(held.number), held -> release(held, run, now));
    }
  }

  private void release(UnprovenPackets.Held held, RunHashes run, long now) {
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
      listener.onPacket(held.number, reader, held.datagramLength, held.arrivedAt, now);
    } catch (WireException e) {
      counters.drop(Drop.MALFORMED);
    }
  }
}
