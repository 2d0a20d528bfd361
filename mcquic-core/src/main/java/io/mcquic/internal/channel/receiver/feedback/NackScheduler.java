package io.mcquic.internal.channel.receiver.feedback;

import io.mcquic.internal.channel.Blocks;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.receiver.packet.UnprovenPackets;
import io.mcquic.internal.channel.receiver.window.Reassembly;
import io.mcquic.internal.channel.receiver.window.ReceiveWindow;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.NackFrame;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Decides when to report each block's losses, and repeats that until they are mended or expire. */
public final class NackScheduler {
  /** After this many NACKs in vain, the symbols are asked for by unicast. */
  private static final int MULTICAST_ATTEMPTS = 4;

  /** After this many, the path is in doubt. */
  private static final int DOUBTFUL_ATTEMPTS = 2;

  /** Up to this many members may all answer a shared loss at once. */
  private static final int SMALL_GROUP = 64;

  private static final long MAX_RETRY = 500 * Time.MILLI;

  /** Where the expiration timer allows fewer attempts than this, each NACK is sent twice. */
  private static final int AMPLE_ATTEMPTS = 6;

  private static final class Gap {
    long dueAt;
    long firstAskedAt;
    int attempts;
    int asked;
  }

  private final boolean timely;
  private final long timer;
  private final Reassembly reassembly;
  private final ReceiveWindow window;
  private final UnprovenPackets unproven;
  private final RandomGenerator random;
  private final TreeMap<Long, Gap> gaps = new TreeMap<>();
  private long scanned;
  private long deadline = Time.NEVER;
  private long proofsAt = Time.NEVER;
  private long lastSentAt = Time.LONG_AGO;
  private long stuckSince = Time.NEVER;
  private int members;
  private @Nullable NackFrame echo;

  /** Losses in blocks that start below this are asked for by unicast. */
  private long unicastBelow;

  /** From here on the source streams by unicast, unasked. */
  private long streamedFrom;

  public NackScheduler(
      ChannelInfo info, Reassembly reassembly, UnprovenPackets unproven, RandomGenerator random) {
    this.timely = info.isTimely();
    this.timer = info.expirationMs() * Time.MILLI;
    this.reassembly = reassembly;
    this.window = reassembly.window();
    this.unproven = unproven;
    this.random = random;
  }

  public void setMembers(int members) {
    this.members = members;
  }

  /** Returns since when repairs have been asked for in vain, or never. */
  public long stuckSince() {
    return stuckSince;
  }

  public void onMulticast() {
    restart(window.head(), Long.MAX_VALUE);
  }

  public void onUnicast(long from) {
    restart(Long.MAX_VALUE, from);
  }

  private void restart(long newUnicastBelow, long newStreamedFrom) {
    unicastBelow = newUnicastBelow;
    streamedFrom = newStreamedFrom;
    stuckSince = Time.NEVER;
    gaps.clear();
    echo = null;
    scanned = 0;
  }

  /** Returns the NACK to send now, or null. */
  public @Nullable NackFrame poll(ArrivalMeter meter, long rtt, long now) {
    findGaps(rtt, now);
    if (unproven.deadline() == Time.NEVER) {
      proofsAt = Time.NEVER;
    } else if (proofsAt == Time.NEVER) {
      proofsAt = Math.max(now, unproven.deadline()) + spread(rtt);
    }
    proofsAt = Math.min(proofsAt, unproven.deadline() + longestSpread(rtt));
    if (now < deadline()) {
      return null;
    }
    if (echo != null) {
      NackFrame again = echo;
      echo = null;
      lastSentAt = now;
      return again;
    }
    // What is queued ahead of a repair delays it too.
    long queueing = Math.min(2 * meter.latestQueueNanos(), timely ? timer / 8 : MAX_RETRY);
    long retry = rtt + rtt / 8 + queueing + (timely ? 4 : 20) * Time.MILLI;
    List<NackFrame.Packets> proofs = List.of();
    if (now >= proofsAt) {
      proofs = unproven.takeDue(retry + longestSpread(rtt), now);
      proofsAt = unproven.deadline();
    }
    List<NackFrame.Loss> losses = takeDue(retry, rtt, now);
    if (losses.isEmpty() && proofs.isEmpty()) {
      return null;
    }
    lastSentAt = now;
    NackFrame nack = new NackFrame(meter.nextPacket(), losses, proofs);
    echo = timely && timer < AMPLE_ATTEMPTS * retry ? nack : null;
    return nack;
  }

  public long deadline() {
    return Math.max(
        echo != null ? 0 : Math.min(deadline, proofsAt),
        lastSentAt + (timely ? 1 : 4) * Time.MILLI);
  }

  private void findGaps(long rtt, long now) {
    long end = Math.min(Math.min(window.head(), window.limit()), streamedFrom);
    long from = Math.max(scanned, reassembly.wantedFrom());
    for (long block = Blocks.of(from); from < end && Blocks.start(block) < end; block++) {
      if ((window.missing(block) & Blocks.mask(block, from, end)) != 0) {
        Gap gap = gaps.get(block);
        long dueAt = now + spread(rtt);
        if (gap == null) {
          gap = new Gap();
          gaps.put(block, gap);
        } else if (gap.attempts == 0) {
          dueAt = Math.min(dueAt, gap.dueAt);
        }
        gap.dueAt = dueAt;
        gap.attempts = 0;
        deadline = Math.min(deadline, dueAt);
      }
    }
    scanned = Math.max(scanned, end);
  }

  /**
   * In a large group, waits so that few go first, and their repair silences the rest. The delay is
   * exponentially weighted towards its maximum, as in NORM (RFC 5401, section 3.2.2).
   */
  private long spread(long rtt) {
    if (longestSpread(rtt) == 0) {
      return 0;
    }
    double steepness = Math.log(members) + 1;
    return (long)
        (longestSpread(rtt) * Math.log1p(random.nextDouble() * Math.expm1(steepness)) / steepness);
  }

  /** A round trip may date from a busy moment, and the repair must still come in time. */
  private long longestSpread(long rtt) {
    return members <= SMALL_GROUP || streamedFrom != Long.MAX_VALUE
        ? 0
        : Math.min(3 * (rtt + 4 * Time.MILLI), timely ? timer / 4 : Time.NEVER);
  }

  private List<NackFrame.Loss> takeDue(long retry, long rtt, long now) {
    List<NackFrame.Loss> losses = new ArrayList<>();
    Map<Long, Long> claims = gaps.isEmpty() ? Map.of() : unproven.claims();
    deadline = stuckSince = Time.NEVER;
    for (Iterator<Map.Entry<Long, Gap>> each = gaps.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<Long, Gap> entry = each.next();
      long block = entry.getKey();
      Gap gap = entry.getValue();
      long missing =
          window.missing(block)
              & Blocks.mask(block, reassembly.wantedFrom(), Math.min(scanned, streamedFrom));
      if (missing == 0) {
        each.remove();
        continue;
      }
      if (gap.dueAt <= now && losses.size() < NackFrame.MAX_LOSSES) {
        // A symbol that only waits for its proof needs no repair, but the claim may be a forger's.
        long wanted =
            gap.attempts < DOUBTFUL_ATTEMPTS ? missing & ~claims.getOrDefault(block, 0L) : missing;
        ask(block, gap, wanted, losses, now);
        gap.dueAt =
            now
                + Math.min(
                    Math.max(retry, MAX_RETRY), retry << Math.min(8, Math.max(0, gap.attempts - 3)))
                + spread(rtt);
      }
      if (gap.attempts > DOUBTFUL_ATTEMPTS && Blocks.start(block) >= unicastBelow) {
        stuckSince = Math.min(stuckSince, gap.firstAskedAt);
      }
      deadline = Math.min(deadline, gap.dueAt);
    }
    return losses;
  }

  private void ask(long block, Gap gap, long wanted, List<NackFrame.Loss> losses, long now) {
    int needed = wanted == 0 ? 0 : window.repairsNeeded(block, wanted);
    if (needed < gap.asked || gap.attempts == 0) {
      gap.attempts = 0;
      gap.firstAskedAt = now;
    }
    gap.asked = needed;
    if (wanted != 0) {
      boolean byUnicast = Blocks.start(block) < unicastBelow || gap.attempts >= MULTICAST_ATTEMPTS;
      // With a deadline to meet, a repeated request allows for losing a repair again.
      losses.add(
          new NackFrame.Loss(block, wanted, byUnicast ? 0 : needed + (timely ? gap.attempts : 0)));
    }
    gap.attempts++;
  }
}
