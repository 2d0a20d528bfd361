package io.mcquic.internal.channel.source.packet;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.internal.TagKey;
import io.mcquic.internal.channel.Statements;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.membership.Roster;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.NackFrame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.Signatures;
import io.mcquic.internal.wire.WireWriter;

/** Proves a run of packets by their hashes: with one signature, or with a tag for each member. */
public final class RunProver {
  /**
   * The automatic choice signs above this many members, and goes back to tags at three quarters of
   * it. See "Tags or signatures" in docs/performance.md.
   */
  static final int AUTO_THRESHOLD = 32;

  /** Type, first packet number and count, at their longest. */
  private static final int RUN_HEADER = 12;

  /** For each packet of its run, the bytes that a proof may grow by to spare a system call. */
  private static final int MAX_PADDING = 24;

  private static final int TAG_ENTRY = 8 + TagKey.TAG_LENGTH;

  private final SourceSettings settings;
  private final GroupKeys keys;
  private final Roster roster;
  private final ProofArchive archive;
  private final Statements statements;
  private final WireWriter payload;
  private final int capacity;
  private boolean tagging;

  public RunProver(SourceSettings settings, GroupKeys keys, Roster roster, ProofArchive archive) {
    this.settings = settings;
    this.keys = keys;
    this.roster = roster;
    this.archive = archive;
    ChannelInfo info = settings.info();
    statements = new Statements(info);
    capacity = info.packetSize() - PacketLayout.HEADER_LENGTH - PacketLayout.AEAD_TAG_LENGTH;
    payload = new WireWriter(capacity);
    tagging = info.hasAuthPath();
  }

  /** Returns the method for the next run, which is never the automatic choice itself. */
  AuthMethod chooseMethod() {
    AuthMethod method = settings.info().auth();
    if (method != AuthMethod.AUTO) {
      return method;
    }
    tagging = roster.size() <= (tagging ? AUTO_THRESHOLD : AUTO_THRESHOLD * 3 / 4);
    return tagging ? AuthMethod.TAGS : AuthMethod.BATCH;
  }

  /** Returns the longest run. Tags get up to half of each packet, since each repeats the hashes. */
  int maxRun() {
    int proof =
        tagging
            ? Math.min(capacity / 2, (roster.size() + 1) * TAG_ENTRY)
            : Signatures.frameLength(settings.info().signatureLength());
    return Math.min(
        PacketLayout.MAX_RUN, (capacity - RUN_HEADER - proof) / PacketLayout.HASH_LENGTH);
  }

  /**
   * Returns the payload of the packet whose number precedes a run, in a buffer that the next call
   * overwrites.
   */
  WireWriter batch(
      NackFrame.Packets run, byte[] hashes, int offset, boolean signed, int nextLength) {
    startFrame(FrameType.MC_BATCH, run, hashes, offset);
    int signature = signed ? Signatures.frameLength(settings.info().signatureLength()) : 0;
    int shortBy =
        nextLength
            - PacketLayout.HEADER_LENGTH
            - PacketLayout.AEAD_TAG_LENGTH
            - payload.position()
            - signature;
    if (shortBy > 0 && shortBy <= MAX_PADDING * run.count()) {
      // As large as the packets that follow, so that one system call takes them all.
      payload.padding(shortBy);
    }
    if (signed) {
      appendSignature(run.first() - 1, payload);
    }
    return payload;
  }

  /** Appends MC_ASYM, which covers all of the payload before it. */
  void appendSignature(long number, WireWriter control) {
    Signatures.write(
        control,
        settings
            .authenticator()
            .sign(statements.control(number, control.array(), 0, control.position())));
  }

  /** Sends MC_AUTH in as many packets as the members' tags need. */
  void tag(NackFrame.Packets run, byte[] hashes) {
    byte[] digest = statements.runDigest(run.first(), hashes, 0, run.count());
    long firstClient = -1;
    long lastClient = -1;
    for (MemberState member : roster.members()) {
      TagKey key = member.tagKey;
      if (key == null || !member.hasJoined()) {
        continue;
      }
      if (firstClient >= 0
          && payload.position() + WireWriter.varintLength(member.id()) + TagKey.TAG_LENGTH
              > capacity) {
        archive.sendTags(keys, payload, run, firstClient, lastClient);
        firstClient = -1;
      }
      if (firstClient < 0) {
        firstClient = member.id();
        startFrame(FrameType.MC_AUTH, run, hashes, 0);
      }
      lastClient = member.id();
      payload.varint(member.id());
      key.tag(digest, payload.array(), payload.position());
      payload.advance(TagKey.TAG_LENGTH);
    }
    if (firstClient >= 0) {
      archive.sendTags(keys, payload, run, firstClient, lastClient);
    }
  }

  private void startFrame(int type, NackFrame.Packets run, byte[] hashes, int offset) {
    payload.rewind().varint(type).varint(run.first()).varint(run.count());
    payload.raw(hashes, offset, run.count() * PacketLayout.HASH_LENGTH);
  }
}
