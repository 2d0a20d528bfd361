package io.mcquic.internal.channel.source.packet;

import io.mcquic.auth.internal.TagKey;
import io.mcquic.auth.internal.method.OutgoingBurst;
import io.mcquic.auth.internal.method.Prover;
import io.mcquic.auth.internal.method.RunHashes;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.membership.Roster;
import io.mcquic.internal.channel.source.rate.Pacer;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.RunFrames;
import io.mcquic.internal.wire.Signatures;
import io.mcquic.internal.wire.WireWriter;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Seals packets, has the channel's prover add their proofs, and sends them together. Packets lie in
 * evenly spaced slots, in the order of their numbers.
 */
public final class Sealer implements OutgoingBurst {
  private static final int OVERHEAD = PacketLayout.HEADER_LENGTH + PacketLayout.AEAD_TAG_LENGTH;

  /** For each packet of its run, the bytes that a proof may grow by to spare a system call. */
  private static final int MAX_PADDING = 24;

  private final GroupKeys keys;
  private final Roster roster;
  private final ProofArchive archive;
  private final Pacer pacer;
  private final Prover method;
  private final int baseSize;
  private final int trailerLength;
  private final int signatureRoom;
  private final WireWriter proof;
  private Prover prover;

  /** Where each slot's payload lies, until it is sealed. */
  private byte[][] plains = new byte[1][];

  private int[] starts = new int[1];
  private int[] lengths = new int[1];
  private byte[] packets = new byte[0];
  private int spacing;
  private long firstNumber;
  private int slots;

  public Sealer(
      SourceSettings settings, GroupKeys keys, Roster roster, ProofArchive archive, Pacer pacer) {
    this.keys = keys;
    this.roster = roster;
    this.archive = archive;
    this.pacer = pacer;
    method = settings.newProver();
    prover = method.begin(0);
    baseSize = settings.info().packetSize();
    trailerLength = settings.info().trailerLength();
    signatureRoom = Signatures.frameLength(settings.info().signatureLength());
    proof = new WireWriter(settings.maxPacketSize());
  }

  /** Returns the prover of the latest burst. */
  public Prover prover() {
    return prover;
  }

  /** Starts afresh for packets of up to a size, and returns how many can be sent together. */
  int begin(int packetSize) {
    prover = method.begin(roster.size());
    spacing = packetSize;
    slots = 0;
    return prover.capacity();
  }

  /** Sends the frames of a status on their own, in a datagram of at least some length. */
  void sendStatus(WireWriter frames, int length) {
    begin(Math.max(baseSize, length));
    Prover.FrameSigner signer = prover.statusSigner();
    int padding =
        length
            - OVERHEAD
            - trailerLength
            - frames.position()
            - (signer == null ? 0 : signatureRoom);
    frames.padding(Math.max(0, padding));
    if (signer == null) {
      add(frames.array(), 0, frames.position());
      send();
    } else {
      firstNumber = keys.nextPacket();
      seal(takeSlot(), frames, signer);
      pacer.send(packets, 0, lengths[0], false);
    }
  }

  /** Takes a payload, which must stay as it is until it is sent, and returns its packet number. */
  long add(byte[] plain, int from, int to) {
    if (slots == 0) {
      firstNumber = keys.nextPacket();
    }
    if (prover.keepsSlot(slots)) {
      takeSlot();
    }
    int slot = takeSlot();
    plains[slot] = plain;
    starts[slot] = from;
    lengths[slot] = to - from;
    return firstNumber + slot;
  }

  private int takeSlot() {
    if (slots == lengths.length) {
      lengths = Arrays.copyOf(lengths, 2 * slots);
      starts = Arrays.copyOf(starts, 2 * slots);
      plains = Arrays.copyOf(plains, 2 * slots);
    }
    if (offset(slots + 1) > packets.length) {
      packets = Arrays.copyOf(packets, lengths.length * spacing);
    }
    keys.takeNumber(false);
    return slots++;
  }

  /** Sends what was added, and returns whether that was anything. */
  public boolean send() {
    if (slots == 0) {
      return false;
    }
    encrypt();
    prover.prove(this);
    transmit();
    return true;
  }

  private void encrypt() {
    for (int slot = 0; slot < slots; slot++) {
      if (!prover.keepsSlot(slot)) {
        lengths[slot] =
            keys.encrypt(
                firstNumber + slot,
                false,
                plains[slot],
                starts[slot],
                starts[slot] + lengths[slot],
                packets,
                offset(slot));
      }
    }
  }

  private void transmit() {
    for (int slot = 0; slot < slots; slot++) {
      pacer.send(packets, offset(slot), lengths[slot] + trailerLength, false);
    }
  }

  @Override
  public int count() {
    return slots;
  }

  @Override
  public byte[] array() {
    return packets;
  }

  @Override
  public int offset(int slot) {
    return slot * spacing;
  }

  @Override
  public int length(int slot) {
    return lengths[slot];
  }

  @Override
  public long firstNumber() {
    return firstNumber;
  }

  @Override
  public void protect(int from, int to) {
    keys.protectHeaders(packets, offset(from), spacing, to - from);
  }

  @Override
  public void putBatch(int slot, RunHashes run, Prover.@Nullable FrameSigner signer) {
    RunFrames.write(proof.rewind(), FrameType.MC_BATCH, run);
    int shortBy =
        lengths[slot + 1] - OVERHEAD - proof.position() - (signer == null ? 0 : signatureRoom);
    if (shortBy > 0 && shortBy <= MAX_PADDING * run.count()) {
      // As large as the packets that follow, so that one system call takes them all.
      proof.padding(shortBy);
    }
    seal(slot, proof, signer);
    archive.keep(packets, offset(slot), lengths[slot], run);
  }

  private void seal(int slot, WireWriter frames, Prover.@Nullable FrameSigner signer) {
    if (signer != null) {
      Signatures.write(frames, signer.sign(firstNumber + slot, frames.array(), frames.position()));
    }
    lengths[slot] = keys.seal(firstNumber + slot, false, frames, packets, offset(slot));
  }

  /** Sends MC_AUTH in as many packets as the members' tags need. */
  @Override
  public void sendTags(RunHashes run, Tagger tagger) {
    long firstClient = -1;
    long lastClient = -1;
    for (MemberState member : roster.members()) {
      TagKey key = member.tagKey;
      if (key == null || !member.hasJoined()) {
        continue;
      }
      int entry = WireWriter.varintLength(member.id()) + TagKey.TAG_LENGTH;
      if (firstClient >= 0 && OVERHEAD + proof.position() + entry > baseSize) {
        archive.sendTags(keys, proof, run, firstClient, lastClient);
        firstClient = -1;
      }
      if (firstClient < 0) {
        firstClient = member.id();
        RunFrames.write(proof.rewind(), FrameType.MC_AUTH, run);
      }
      lastClient = member.id();
      tagger.tag(key, proof.varint(member.id()).array(), proof.position());
      proof.advance(TagKey.TAG_LENGTH);
    }
    if (firstClient >= 0) {
      archive.sendTags(keys, proof, run, firstClient, lastClient);
    }
  }
}
