package io.mcquic.internal.channel.source.packet;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.Statements;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.rate.Pacer;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.NackFrame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.WireWriter;
import java.util.Arrays;

/**
 * Seals packets and sends them together with their proofs. A proof goes ahead of its run, so a
 * receiver can check each packet as it arrives, and nothing waits for later traffic.
 *
 * <p>Packets lie in slots, in the order of their numbers. Under the batch method every slot that is
 * a multiple of the longest run holds an MC_BATCH. Only the first is signed: each other one is the
 * last packet of the run before it.
 */
public final class Sealer {
  /** A lost proof holds up the runs behind it too, so a timely channel signs each run. */
  private static final int RUNS_PER_SIGNATURE = 4;

  private static final int MAX_SLOTS = RUNS_PER_SIGNATURE * PacketLayout.MAX_RUN;

  private final SourceSettings settings;
  private final ChannelInfo info;
  private final GroupKeys keys;
  private final RunProver prover;
  private final ProofArchive archive;
  private final Pacer pacer;
  private final Statements statements;
  private final int[] lengths = new int[MAX_SLOTS];
  private final byte[] hashes = new byte[MAX_SLOTS * PacketLayout.HASH_LENGTH];
  private final byte[][] toSign = new byte[PacketLayout.MAX_RUN][];
  private byte[] packets;
  private AuthMethod method;
  private long firstNumber;
  private int maxRun;
  private int slots;

  public Sealer(
      SourceSettings settings,
      GroupKeys keys,
      RunProver prover,
      ProofArchive archive,
      Pacer pacer) {
    this.settings = settings;
    this.keys = keys;
    this.prover = prover;
    this.archive = archive;
    this.pacer = pacer;
    info = settings.info();
    method = prover.chooseMethod();
    statements = new Statements(info);
    packets = new byte[info.packetSize()];
  }

  public AuthMethod method() {
    return method;
  }

  public boolean hasRunProofs() {
    return method == AuthMethod.BATCH || method == AuthMethod.TAGS;
  }

  /** Starts afresh, and returns how many payloads can be sent together. */
  int begin() {
    method = prover.chooseMethod();
    maxRun = hasRunProofs() ? prover.maxRun() : PacketLayout.MAX_RUN;
    slots = 0;
    int runs = info.isTimely() ? 1 : RUNS_PER_SIGNATURE;
    return method == AuthMethod.BATCH ? runs * (maxRun - 1) : maxRun;
  }

  /** Signs a payload, and sends it as a packet that needs no other proof. */
  void sendSigned(WireWriter payload) {
    long number = keys.takeNumber(false);
    prover.appendSignature(number, payload);
    pacer.send(packets, 0, keys.seal(number, false, payload, packets, 0), false);
  }

  /** Encrypts a payload, and returns its packet number. */
  long add(byte[] plain, int from, int to) {
    if (slots == 0) {
      firstNumber = keys.nextPacket();
    }
    if (method == AuthMethod.BATCH && slots % maxRun == 0) {
      takeSlot();
    }
    int slot = takeSlot();
    int offset = slot * info.packetSize();
    lengths[slot] = keys.encrypt(firstNumber + slot, false, plain, from, to, packets, offset);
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
  public boolean send() {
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
      pacer.send(packets, i * info.packetSize(), lengths[i] + info.trailerLength(), false);
    }
    return true;
  }

  /** Fills the slots of MC_BATCH from the last to the first, since each has the next one's hash. */
  private void sealBatches() {
    for (int slot = (slots - 1) / maxRun * maxRun; slot >= 0; slot -= maxRun) {
      complete(slot + 1, Math.min(slot + maxRun, slots));
      WireWriter batch =
          prover.batch(
              runAfter(slot),
              hashes,
              (slot + 1) * PacketLayout.HASH_LENGTH,
              slot == 0,
              lengths[slot + 1]);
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
