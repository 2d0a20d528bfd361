package io.mcquic.internal.channel.source;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.Blocks;
import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.copies.Ways;
import io.mcquic.internal.channel.source.membership.GroupLimits;
import io.mcquic.internal.channel.source.membership.Holds;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.membership.Roster;
import io.mcquic.internal.channel.source.packet.Burst;
import io.mcquic.internal.channel.source.packet.GroupKeys;
import io.mcquic.internal.channel.source.packet.ProofArchive;
import io.mcquic.internal.channel.source.packet.Sealer;
import io.mcquic.internal.channel.source.rate.GroupRate;
import io.mcquic.internal.channel.source.rate.Pacer;
import io.mcquic.internal.channel.source.rate.PacketSizes;
import io.mcquic.internal.channel.source.rate.SendTimes;
import io.mcquic.internal.channel.source.repair.ProactiveRepair;
import io.mcquic.internal.channel.source.repair.RepairBudget;
import io.mcquic.internal.channel.source.repair.RepairScheduler;
import io.mcquic.internal.channel.source.window.Expiry;
import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.NackFrame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.StatusFrame;
import org.jspecify.annotations.Nullable;

/** Sends what is due on the multicast path, as fast as the rate and the members allow. */
final class MulticastSender {
  /** A burst lasts about this long at the current rate. */
  private static final double BURST_SECONDS = 0.002;

  /**
   * Each burst costs every member a signature and a wake-up. So those of a complete channel last
   * longer, up to what a queue should hold.
   */
  private static final double BULK_SECONDS = 0.02;

  /** With four packets to a run, the batch method adds under 5%. */
  private static final int MIN_BURST = 4;

  /** How far a timely channel without multicast runs ahead of its fastest unicast stream. */
  private static final int UNICAST_LEAD = 256;

  /** A timely channel sends each proof twice for this long after a loss, to spare a round trip. */
  private static final long LOSS_MEMORY = 5 * Time.SECOND;

  /**
   * A signature takes receivers several times as long as the source, so short bursts keep this far
   * apart on average. What comes in between shares the next one.
   */
  private static final long SIGNATURE_SPACING = 250 * Time.MICRO;

  private final ChannelInfo info;
  private final SendWindow window;
  private final Roster roster;
  private final Ways ways;
  private final GroupLimits limits;
  private final GroupRate rate;
  private final PacketSizes sizes;
  private final GroupKeys keys;
  private final Expiry expiry;
  private final SourceOutput output;
  private final SourceCounters counters;
  private final Pacer pacer;
  private final ProofArchive proofs;
  private final Sealer sealer;
  private final Burst burst;
  private final RepairBudget repairBudget = new RepairBudget();
  private final RepairScheduler repairs;
  private final @Nullable ProactiveRepair proactive;
  private final Heartbeat heartbeat;
  private final SendTimes sendTimes = new SendTimes();
  private boolean awaitsFirstPath;
  private long signableAt = Time.LONG_AGO;
  private long lastLossAt = Time.LONG_AGO;

  MulticastSender(
      SourceSettings settings,
      SendWindow window,
      Roster roster,
      Ways ways,
      GroupLimits limits,
      GroupRate rate,
      PacketSizes sizes,
      GroupKeys keys,
      Expiry expiry,
      SourceOutput output,
      SourceCounters counters) {
    this.info = settings.info();
    this.window = window;
    this.roster = roster;
    this.ways = ways;
    this.limits = limits;
    this.rate = rate;
    this.sizes = sizes;
    this.keys = keys;
    this.expiry = expiry;
    this.output = output;
    this.counters = counters;
    pacer = new Pacer(info, output, counters);
    proofs = new ProofArchive(info.packetSize(), pacer);
    sealer = new Sealer(settings, keys, roster, proofs, pacer);
    burst = new Burst(settings, sizes, sealer);
    repairs = new RepairScheduler(info, window, repairBudget, counters);
    proactive = settings.proactiveRepair() ? new ProactiveRepair(window, repairs) : null;
    heartbeat = new Heartbeat(info);
  }

  AuthMethod method() {
    return sealer.prover().method();
  }

  long sinceSent(long packet, long now) {
    return sendTimes.since(packet, now);
  }

  void probeSoon(long now) {
    heartbeat.requestProbe(now);
  }

  void onNack(MemberState member, NackFrame nack, long now) {
    counters.nacks++;
    member.nacks++;
    member.peer.budget.charge(nack.losses().size());
    member.peer.repairShare.earn(window.head(), now);
    boolean mayRepair = member.listens() && !limits.isOutrun(member);
    lastLossAt = member.listens() ? now : lastLossAt;
    for (NackFrame.Loss loss : nack.losses()) {
      long missing = loss.missing() & Blocks.mask(loss.block(), window.floor(), window.head());
      if (missing == 0) {
        continue;
      }
      if (member.listens() && loss.repairs() > 0) {
        member.path.onMissing(loss.block(), missing, now);
      }
      boolean wantsRepairs =
          loss.repairs() > 0
              && mayRepair
              && reaches(member, loss.block())
              && Blocks.start(loss.block()) >= member.catchUpEnd;
      if (!wantsRepairs
          || !repairs.onLoss(
              loss.block(), missing, loss.repairs(), nack.nextPacket(), member, now)) {
        counters.nacksOverShare += wantsRepairs ? 1 : 0;
        member.feed.request(loss.block(), missing);
        member.requestPull();
      }
    }
    for (NackFrame.Packets packets : nack.unproven()) {
      if (member.hasJoined() && member.peer.budget.hasRoom(now)) {
        counters.proofsResent += proofs.resend(packets, member, repairBudget, now);
      }
    }
  }

  /** A member of the first release can read neither larger packets nor fragments. */
  private boolean reaches(MemberState member, long block) {
    return member.features.has(Features.LARGER_PACKETS)
        || !window.exceeds(Blocks.start(block), Blocks.start(block + 1), info.packetSize());
  }

  /** Sends at most one burst, and returns when to be called again. */
  long poll(long now) {
    boolean listened = roster.anyListens();
    long firstPathBy = listened || info.isTimely() ? Time.LONG_AGO : roster.firstPathBy();
    awaitsFirstPath = now < firstPathBy;
    pacer.limitDatagrams(sizes.longestDatagram());
    pacer.spread(limits.hasShortQueue() && listened);
    if (proofs.hasWanted()) {
      pacer.route(ways.anyAwaitsGroup(), ways.targets(now));
      proofs.sendWanted();
    }
    if (listened) {
      repairs.prune();
      coverProactively(now);
    } else {
      repairs.clear();
    }
    double bytesPerSecond =
        listened || isFarAheadOfUnicast() ? rate.bytesPerSecond() : rate.ceiling();
    if (hasWork(listened) && now >= readyAt()) {
      long head = window.head();
      int size = burstSize(bytesPerSecond);
      if (listened) {
        pacer.route(ways.anyAwaitsGroup(), ways.targets(now));
        sendBurst(Math.min(size, limits.burstLimit()), now);
      } else {
        releaseUnsent(Math.min(size, PacketLayout.MAX_RUN));
      }
      if (window.head() > head) {
        expiry.onSent(window.head(), keys.nextPacket(), now);
        limits.watch();
        roster.wakeFeeds();
      }
    }
    boolean beats = roster.anyJoined() && keys.isUsable();
    pacer.pace(bytesPerSecond, now);
    heartbeat.spaceProbes(rate.bytesPerSecond(), sizes.probeBytes(), roster.peerCount());
    if (beats && now >= heartbeat.deadline(roster)) {
      pacer.route(ways.anyWatchesGroup(), ways.targets(now));
      sendStatus(now);
      pacer.paceHeartbeat(bytesPerSecond, now);
    }
    pacer.flush(bytesPerSecond, now);
    long deadline = beats ? heartbeat.deadline(roster) : Time.NEVER;
    if (listened && proactive != null) {
      deadline = Math.min(deadline, proactive.deadline());
    }
    deadline = Math.min(deadline, awaitsFirstPath ? firstPathBy : Time.NEVER);
    deadline = Math.min(deadline, pacer.spreadDeadline());
    boolean waits = hasWork(listened);
    pacer.onPause(waits, now);
    limits.holds().set(hold(listened, now), now);
    repairBudget.earn(
        window.head(),
        !window.hasRoom() || window.queued() > Blocks.SIZE,
        limits.usualLoss(),
        roster.peerCount(),
        rate.undipped() / sizes.current());
    return waits ? Math.min(deadline, readyAt()) : deadline;
  }

  private int burstSize(double bytesPerSecond) {
    double bytes =
        Math.max(
            bytesPerSecond * BURST_SECONDS,
            info.isTimely() || limits.hasShortQueue()
                ? 0
                : Math.min(Cadence.QUEUE_TARGET_BYTES, bytesPerSecond * BULK_SECONDS));
    return (int) Math.max(MIN_BURST, bytes / sizes.current());
  }

  private Holds.Kind hold(boolean listened, long now) {
    if (window.queued() == 0 || awaitsFirstPath) {
      return Holds.Kind.NONE;
    } else if (!canRelease()) {
      return Holds.Kind.WINDOW;
    } else if (listened && keys.nextPacket() >= limits.packetLimit()) {
      return Holds.Kind.FLIGHT;
    }
    return listened && pacer.readyAt() > now ? Holds.Kind.RATE : Holds.Kind.NONE;
  }

  private long readyAt() {
    return Math.max(pacer.readyAt(), window.queued() < PacketLayout.MAX_RUN ? signableAt : 0);
  }

  private boolean isFarAheadOfUnicast() {
    return info.isTimely() && window.head() - roster.fastestFeed() > UNICAST_LEAD;
  }

  private boolean canRelease() {
    return window.queued() > 0 && window.head() < limits.symbolLimit() && !awaitsFirstPath;
  }

  private boolean hasWork(boolean listened) {
    if (!listened) {
      return canRelease();
    }
    return (canRelease() || repairs.hasWork())
        && keys.isUsable()
        && keys.nextPacket() < limits.packetLimit()
        && output.isWritable();
  }

  private void sendBurst(int size, long now) {
    sendTimes.onBurst(keys.nextPacket(), now);
    burst.begin(size, now);
    // Repairs go first, but leave half of the burst to waiting symbols.
    repairs.fill(
        burst,
        canRelease() ? (int) Math.min(window.queued(), burst.room() / 2) : 0,
        canRelease(),
        now);
    if (burst.room() > 0 && canRelease()) {
      repairs.onNewSymbols(now);
    }
    for (long end = Math.min(window.tail(), limits.symbolLimit());
        burst.room() > 0 && window.head() < end; ) {
      burst.addSymbol(window.symbols(), window.head());
      window.release();
    }
    coverProactively(now);
    repairs.fill(burst, 0, canRelease(), now);
    if (sealer.send()) {
      if (sealer.prover().signsBursts()) {
        signableAt = Math.max(signableAt, now - 2 * SIGNATURE_SPACING) + SIGNATURE_SPACING;
      }
      if (info.isTimely()
          && sealer.prover().provesRuns()
          && burst.room() > 0
          && now - lastLossAt < LOSS_MEMORY) {
        proofs.repeatLatest();
      }
      heartbeat.onData(canRelease() || repairs.hasWork(), now);
    }
  }

  private void coverProactively(long now) {
    if (proactive != null) {
      // A NACK is the first news of loss, and comes well before a measurement of it.
      double least = now - lastLossAt < LOSS_MEMORY ? 0.01 : 0;
      MemberState lossiest = limits.lossiest();
      proactive.cover(
          lossiest == null ? 0 : Math.max(lossiest.path.loss(), least),
          lossiest == null ? null : lossiest.peer.repairShare,
          now);
    }
  }

  /** Nobody listens, so symbols only become available to the unicast streams. */
  private void releaseUnsent(int count) {
    for (int i = 0; i < count && canRelease(); i++) {
      pacer.charge(window.symbols().length(window.head()));
      window.release();
    }
  }

  private void sendStatus(long now) {
    StatusFrame status =
        new StatusFrame(
            window.head(),
            window.messagesEndedBefore(window.head()),
            roster.peerCount(),
            heartbeat.onStatus(now));

    if (roster.anyListens() && sizes.takeProbe(now)) {
      heartbeat.requestProbeInPassing();
    }
    boolean probes = heartbeat.takeProbe(roster, now);
    if (!probes || !heartbeat.isSparing()) {
      // Who hears only the small status knows that the path's MTU is at fault.
      burst.sendStatus(status, expiry.frame(window), 0);
    }
    if (probes) {
      pacer.limitDatagrams(sizes.max());
      for (int size = sizes.largestProbe(); size > 0; size = sizes.below(size)) {
        burst.sendStatus(status, expiry.frame(window), size);
      }
    }
  }
}
