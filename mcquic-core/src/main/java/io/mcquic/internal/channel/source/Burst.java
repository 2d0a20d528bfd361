package io.mcquic.internal.channel.source;

import io.mcquic.auth.AuthMethod;
import io.mcquic.fec.internal.RepairEncoder;
import io.mcquic.fec.internal.SymbolWindow;
import io.mcquic.internal.channel.Statements;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.ExpireFrame;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.NackFrame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.Signatures;
import io.mcquic.internal.wire.StatusFrame;
import io.mcquic.internal.wire.WireWriter;
import org.jspecify.annotations.Nullable;

/**
 * Seals a run of packets and sends them together with their proof. The proof goes first, so a
 * receiver can check each packet as it arrives, and nothing waits for later traffic.
 */
final class Burst {
  private final SourceSettings settings;
  private final ChannelInfo info;
  private final GroupKeys keys;
  private final RunProver prover;
  private final Transmitter transmitter;
  private final Statements statements;
  private final RepairEncoder encoder;
  private final WireWriter payload;
  private final WireWriter inPlace = new WireWriter(0);
  private final int fullPayload;
  private final byte[] packets;
  private final int[] lengths = new int[PacketLayout.MAX_RUN];
  private final byte[] hashes = new byte[PacketLayout.MAX_RUN * PacketLayout.HASH_LENGTH];
  private final byte[][] toSign = new byte[PacketLayout.MAX_RUN][];
  private AuthMethod method;
  private long firstNumber;
  private int count;
  private int limit;
  private long micros;

  Burst(SourceSettings settings, GroupKeys keys, RunProver prover, Transmitter transmitter) {
    this.settings = settings;
    this.keys = keys;
    this.prover = prover;
    this.transmitter = transmitter;
    info = settings.info();
    method = prover.chooseMethod();
    statements = new Statements(info);
    encoder = new RepairEncoder(info.symbolSize());
    fullPayload = info.symbolSize() + PacketLayout.SYMBOL_HEADER_LENGTH;
    payload = new WireWriter(fullPayload);
    packets = new byte[PacketLayout.MAX_RUN * info.packetSize()];
  }

  AuthMethod method() {
    return method;
  }

  boolean hasRunProofs() {
    return method == AuthMethod.BATCH || method == AuthMethod.TAGS;
  }

  void begin(int maxPackets, long now) {
    method = prover.chooseMethod();
    limit = Math.min(maxPackets, hasRunProofs() ? prover.maxRun() : PacketLayout.MAX_RUN);
    micros = now / Time.MICRO;
    count = 0;
  }

  int room() {
    return limit - count;
  }

  /** Seals a symbol where it lies, with the frame's fields in the room before it. */
  void addSymbol(SymbolWindow window, long id) {
    int length = window.length(id);
    // Fields and padding take at most SYMBOL_HEADER_LENGTH, which the headroom holds.
    int fields = 6 + WireWriter.varintLength(id);
    int padding = padding(fields, length);
    byte[] array = window.array(id);
    int start = window.offset(id) - fields - padding;
    inPlace
        .reset(array, start)
        .padding(padding)
        .varint(FrameType.SOURCE_SYMBOL)
        .varint(id)
        .fixed(micros, 4);
    seal(array, start, inPlace.position() + length);
  }

  /** Adds a repair of the symbols {@code first..end-1}, and returns its packet number. */
  long addRepair(SymbolWindow window, long first, long end, int row) {
    int length = 0;
    for (long id = first; id < end && length < info.symbolSize(); id++) {
      length = Math.max(length, window.length(id));
    }
    int covered = (int) (end - first);
    payload.rewind().padding(padding(8 + WireWriter.varintLength(first), length));
    payload.varint(FrameType.REPAIR).varint(first).u8(covered).u8(row).fixed(micros, 4);
    payload.advance(
        encoder.encode(window, first, covered, row, payload.array(), payload.position()));
    return seal(payload.array(), 0, payload.position());
  }

  /** A packet with a full symbol is padded to exactly the packet size. */
  private int padding(int headerLength, int symbolLength) {
    return symbolLength == info.symbolSize() ? PacketLayout.SYMBOL_HEADER_LENGTH - headerLength : 0;
  }

  /** Sends a heartbeat on its own. A full-size one lets receivers test the path. */
  void sendStatus(StatusFrame status, @Nullable ExpireFrame expiry, boolean fullSize, long now) {
    begin(1, now);
    payload.rewind().u8(FrameType.PING);
    status.write(payload);
    if (expiry != null) {
      expiry.writeFields(payload.varint(FrameType.MC_EXPIRE));
    }
    boolean signsItself = method == AuthMethod.BATCH || method == AuthMethod.STREAM;
    if (fullSize) {
      payload.padding(
          fullPayload
              - payload.position()
              - (signsItself ? Signatures.frameLength(info.signatureLength()) : 0));
    }
    if (signsItself) {
      long number = keys.takeNumber(false);
      prover.appendSignature(number, payload);
      transmitter.send(packets, 0, keys.seal(number, false, payload, packets, 0), false);
    } else {
      seal(payload.array(), 0, payload.position());
      send();
    }
  }

  private long seal(byte[] plain, int from, int to) {
    if (count == 0) {
      if (method == AuthMethod.BATCH) {
        keys.takeNumber(false);
      }
      firstNumber = keys.nextPacket();
    }
    long number = keys.takeNumber(false);
    int offset = count * info.packetSize();
    int length = keys.seal(number, false, plain, from, to, packets, offset);
    if (hasRunProofs()) {
      System.arraycopy(
          statements.hash(packets, offset, length),
          0,
          hashes,
          count * PacketLayout.HASH_LENGTH,
          PacketLayout.HASH_LENGTH);
    } else if (method == AuthMethod.PACKET) {
      toSign[count] = statements.datagram(packets, offset, length);
    }
    lengths[count++] = length;
    return number;
  }

  /** Sends what was added, and returns whether that was anything. */
  boolean send() {
    if (count == 0) {
      return false;
    }
    switch (method) {
      case BATCH -> prover.sign(new NackFrame.Packets(firstNumber, count), hashes);
      case TAGS -> prover.tag(new NackFrame.Packets(firstNumber, count), hashes);
      case PACKET -> settings.workers().forEach(count, this::appendSignature);
      default -> {}
    }
    for (int i = 0; i < count; i++) {
      transmitter.send(packets, i * info.packetSize(), lengths[i] + info.trailerLength(), false);
    }
    return true;
  }

  private void appendSignature(int index) {
    byte[] signature = settings.authenticator().sign(toSign[index]);
    System.arraycopy(
        signature, 0, packets, index * info.packetSize() + lengths[index], info.trailerLength());
  }
}
