package io.mcquic.internal.channel.source.packet;

import io.mcquic.auth.internal.method.RunHashes;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.rate.Pacer;
import io.mcquic.internal.channel.source.repair.RepairBudget;
import io.mcquic.internal.wire.NackFrame;
import io.mcquic.internal.wire.WireWriter;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.Set;

/** Keeps the latest packets with MC_BATCH or MC_AUTH, to send them again when they are lost. */
public final class ProofArchive {
  private static final int CAPACITY = 2048;
  private static final double UNITS_PER_LOOK = 1.0 / 16;
  private static final int LONGEST_BURST = 4 * RunHashes.MAX_COUNT;

  private static final class Proof {
    byte[] datagram;
    int length;
    boolean authPath;
    long firstPacket;
    long endPacket;
    long firstClient;
    long lastClient;
    long resentAt;

    Proof(int packetSize) {
      datagram = new byte[packetSize];
    }
  }

  private final ArrayDeque<Proof> proofs = new ArrayDeque<>();
  private final Set<Proof> wanted = new LinkedHashSet<>();
  private final int packetSize;
  private final Pacer pacer;

  public ProofArchive(int packetSize, Pacer pacer) {
    this.packetSize = packetSize;
    this.pacer = pacer;
  }

  /** Keeps a copy of a packet with MC_BATCH, which serves every member. */
  void keep(byte[] packet, int offset, int length, RunHashes run) {
    Proof proof = add(run, false, 0, Long.MAX_VALUE);
    if (length > proof.datagram.length) {
      proof.datagram = new byte[length];
    }
    System.arraycopy(packet, offset, proof.datagram, 0, length);
    proof.length = length;
  }

  /** Seals MC_AUTH for a range of client ids, keeps it and sends it. */
  void sendTags(
      GroupKeys keys, WireWriter payload, RunHashes run, long firstClient, long lastClient) {
    Proof proof = add(run, true, firstClient, lastClient);
    proof.length = keys.seal(keys.takeNumber(true), true, payload, proof.datagram, 0);
    transmit(proof);
  }

  private Proof add(RunHashes run, boolean authPath, long firstClient, long lastClient) {
    Proof proof = proofs.size() == CAPACITY ? proofs.removeLast() : new Proof(packetSize);
    proof.authPath = authPath;
    proof.firstPacket = run.first();
    proof.endPacket = run.first() + run.count();
    proof.firstClient = firstClient;
    proof.lastClient = lastClient;
    proof.resentAt = Time.LONG_AGO;
    proofs.addFirst(proof);
    return proof;
  }

  /** Sends the proofs of the latest run once more. */
  public void repeatLatest() {
    long run = proofs.getFirst().firstPacket;
    for (Proof proof : proofs) {
      if (proof.firstPacket != run) {
        return;
      }
      transmit(proof);
    }
  }

  /**
   * Has a member's proofs for some packets sent again, unless a copy is in flight. Returns how
   * many.
   */
  public int resend(NackFrame.Packets packets, MemberState member, RepairBudget budget, long now) {
    int sent = 0;
    for (Proof proof : proofs) {
      member.peer.budget.charge(UNITS_PER_LOOK);
      // The runs of one burst are kept from its last to its first.
      if (proof.endPacket + LONGEST_BURST <= packets.first()) {
        break;
      }
      if (proof.endPacket > packets.first()
          && proof.firstPacket < packets.first() + packets.count()
          && proof.firstClient <= member.id()
          && member.id() <= proof.lastClient
          && now - proof.resentAt > member.rttNanos() + Time.MILLI
          && budget.take(1, member.peer.repairShare)) {
        proof.resentAt = now;
        wanted.add(proof);
        sent++;
      }
    }
    return sent;
  }

  public boolean hasWanted() {
    return !wanted.isEmpty();
  }

  public void sendWanted() {
    wanted.forEach(this::transmit);
    wanted.clear();
  }

  private void transmit(Proof proof) {
    pacer.send(proof.datagram, 0, proof.length, proof.authPath);
  }
}
