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
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Seals packets and sends them together with their proofs. A proof goes ahead of its run, so a
 * receiver can check each packet as it arrives, and nothing waits for later traffic.
 *
 * <p>Packets lie in slots, in the order of their numbers. Under the batch method every slot that is
 * a multiple of the longest run holds an MC_BATCH. Only the first is signed: each other one is the
 * last packet of the run before it.
 */
final class Burst {
  /** A lost proof holds up the runs behind it too, so a timely channel signs each run. */
  private static final int RUNS_PER_SIGNATURE = 4;

  private static final int MAX_SLOTS = RUNS_PER_SIGNATURE * PacketLayout.MAX_RUN;

  private final SourceSettings settings;
  private final ChannelInfo info;
  private final GroupKeys keys;
  private final RunProver prover;
  private final ProofArchive archive;
  private final Transmitter transmitter;
  private final Statements statements;
  private final RepairEncoder encoder;
  private final WireWriter payload;
  private final WireWriter inPlace = new WireWriter(0);
  private final int fullPayload;
  private final int[] lengths = new int[MAX_SLOTS];
  private final byte[] hashes = new byte[MAX_SLOTS * PacketLayout.HASH_LENGTH];
  private final byte[][] toSign = new byte[PacketLayout.MAX_RUN][];
  private byte[] packets;
  private AuthMethod method;
  private long firstNumber;
  private int maxRun;
  private int slots;
  private int room;
  private long micros;

  Burst(
      SourceSettings settings,
      GroupKeys keys,
      RunProver prover,
      ProofArchive archive,
      Transmitter transmitter) {
    this.archive = archive;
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
    packets = new byte[2 * info.packetSize()];
  }

  AuthMethod method() {
    return method;
  }

  boolean hasRunProofs() {
    return method == AuthMethod.BATCH || method == AuthMethod.TAGS;
  }

  void begin(int maxPackets, long now) {
    method = prover.chooseMethod();
    maxRun = hasRunProofs() ? prover.maxRun() : PacketLayout.MAX_RUN;
    int runs = info.isTimely() ? 1 : RUNS_PER_SIGNATURE;
    room = Math.min(maxPackets, method == AuthMethod.BATCH ? runs * (maxRun - 1) : maxRun);
    micros = now / Time.MICRO;
    slots = 0;
  }

  int room() {
    return room;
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
    if (slots == 0) {
      firstNumber = keys.nextPacket();
    }
    if (method == AuthMethod.BATCH && slots % maxRun == 0) {
      takeSlot();
    }
    int slot = takeSlot();
    int offset = slot * info.packetSize();
    lengths[slot] = keys.encrypt(firstNumber + slot, false, plain, from, to, packets, offset);
    room--;
    return firstNumber + slot;
  }

  private int takeSlot() {
    if (slots * info.packetSize() == packets.length) {
      packets = Arrays.copyOf(packets, 2 * packets.length);
    }
    keys.takeNumber(false);
    return slots++;
  }

  /** Protects the headers of some slots, and prepares their proofs. */
  private void complete(int from, int to) {
    keys.protectHeaders(packets, from * info.packetSize(), info.packetSize(), to - from);
    for (int slot = from; slot < to; slot++) {
      if (hasRunProofs()) {
        hash(slot);
      } else if (method == AuthMethod.PACKET) {
        toSign[slot] = statements.datagram(packets, slot * info.packetSize(), lengths[slot]);
      }
    }
  }

  private void hash(int slot) {
    byte[] hash = statements.hash(packets, slot * info.packetSize(), lengths[slot]);
    System.arraycopy(hash, 0, hashes, slot * PacketLayout.HASH_LENGTH, PacketLayout.HASH_LENGTH);
  }

  /** Sends what was added, and returns whether that was anything. */
  boolean send() {
    if (slots == 0) {
      return false;
    }
    if (method == AuthMethod.BATCH) {
      sealBatches();
    } else {
      complete(0, slots);
    }
    if (method == AuthMethod.TAGS) {
      prover.tag(new NackFrame.Packets(firstNumber, slots), hashes);
    } else if (method == AuthMethod.PACKET) {
      settings.workers().forEach(slots, this::appendSignature);
    }
    for (int i = 0; i < slots; i++) {
      transmitter.send(packets, i * info.packetSize(), lengths[i] + info.trailerLength(), false);
    }
    return true;
  }

  /** Fills the slots of MC_BATCH from the last to the first, since each has the next one's hash. */
  private void sealBatches() {
    for (int slot = (slots - 1) / maxRun * maxRun; slot >= 0; slot -= maxRun) {
      complete(slot + 1, Math.min(slot + maxRun, slots));
      WireWriter batch =
          prover.batch(runAfter(slot), hashes, (slot + 1) * PacketLayout.HASH_LENGTH, slot == 0);
      lengths[slot] =
          keys.seal(firstNumber + slot, false, batch, packets, slot * info.packetSize());
      if (slot > 0) {
        hash(slot);
      }
    }
    for (int slot = 0; slot < slots; slot += maxRun) {
      archive.keep(packets, slot * info.packetSize(), lengths[slot], runAfter(slot));
    }
  }

  private NackFrame.Packets runAfter(int slot) {
    return new NackFrame.Packets(firstNumber + slot + 1, Math.min(maxRun, slots - slot - 1));
  }

  private void appendSignature(int index) {
    byte[] signature = settings.authenticator().sign(toSign[index]);
    System.arraycopy(
        signature, 0, packets, index * info.packetSize() + lengths[index], info.trailerLength());
  }
}
