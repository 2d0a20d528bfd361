package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSettings;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * Picks the channel's rate from its members' limits: the lowest, leaving out those far below the
 * median unless the policy is to follow the slowest.
 *
 * <p>While a minority sets the rate, nobody learns what the others could take. So from time to time
 * the median sets it instead, for a moment.
 *
 * <p>A member that starts behind a standing queue takes that queue for the path's own delay, and so
 * would crowd out the flow that built it. The rate therefore dips now and then, which drains our
 * part of the queue and shows the true delay.
 */
public final class GroupRate {
  /** A member is far below the group when the median can take this many times more. */
  public static final int FAR_BELOW = 4;

  private static final long PROBE_LENGTH = 300 * Time.MILLI;
  private static final long FIRST_PROBE_GAP = 250 * Time.MILLI;
  private static final long LONGEST_PROBE_GAP = 30 * Time.SECOND;

  private static final long CONGESTION_MEMORY = 500 * Time.MILLI;
  private static final double NOTABLE_LOSS = 0.001;
  private static final long DIP_LENGTH = 40 * Time.MILLI;
  private static final long DIP_GAP = Time.SECOND;

  /** Shorter than members remember the least delay, which our own queue would otherwise raise. */
  private static final long LOSSLESS_DIP_GAP = 10 * Time.SECOND;

  private final boolean followSlowest;
  private final double ceiling;
  private double[] sorted = new double[8];
  private double rate;
  private double tooSlow;
  private double usualDelivered;
  private long probeUntil = Time.LONG_AGO;
  private long probeGap = FIRST_PROBE_GAP;
  private boolean probing;
  private long dipUntil;
  private long congestedSince;
  private long congestedAt = Time.LONG_AGO;

  public GroupRate(SourceSettings settings) {
    followSlowest = settings.followSlowest();
    ceiling = settings.maxBitsPerSecond() / 8.0;
    rate = Math.min(ceiling, Cadence.INITIAL_RATE);
  }

  public double ceiling() {
    return ceiling;
  }

  public double bytesPerSecond() {
    return rate;
  }

  public boolean isProbing() {
    return probing;
  }

  boolean isFarBelow(PathEstimate path) {
    return path.limit() < tooSlow;
  }

  /**
   * Returns whether the channel in fact outruns a path. Limits alone do not tell, since busy hosts
   * that read in spurts show rates that they could not keep up.
   */
  public boolean outruns(PathEstimate path) {
    return isFarBelow(path)
        && (path.loss() > PathEstimate.MAX_RANDOM_LOSS || path.delivered() < usualDelivered / 2);
  }

  public void update(List<PathEstimate> paths, long rttNanos, long now) {
    int count = paths.size();
    if (count == 0) {
      return;
    }
    double median = median(paths, PathEstimate::limit);
    usualDelivered = median(paths, PathEstimate::delivered);
    tooSlow = followSlowest ? 0 : median / FAR_BELOW;
    int congested = 0;
    boolean lossy = false;
    double lowest = median;
    for (PathEstimate path : paths) {
      if (!isFarBelow(path)) {
        lowest = Math.min(lowest, path.limit());
        congested += path.isCongested() ? 1 : 0;
        lossy |= path.loss() > NOTABLE_LOSS;
      }
    }
    if (congested > count / 2) {
      congestedSince = now - congestedAt > CONGESTION_MEMORY ? now : congestedSince;
      congestedAt = now;
    }
    if (congested > count / 2 || median >= ceiling) {
      probeUntil = Math.min(probeUntil, now);
    } else if (!followSlowest
        && congested > 0
        && lowest < 0.7 * median
        && now >= probeUntil + probeGap) {
      probeUntil = now + PROBE_LENGTH + 8 * rttNanos;
      probeGap = Math.min(LONGEST_PROBE_GAP, 2 * probeGap);
    }
    probing = now < probeUntil;
    boolean dipDue = now >= dipUntil + (lossy ? DIP_GAP : LOSSLESS_DIP_GAP);
    if (dipDue && (lossy || congested > 0) && lowest < ceiling) {
      dipUntil = now + DIP_LENGTH;
    }
    rate = probing ? median : now < dipUntil ? lowest / 2 : lowest;
  }

  /** Returns whether most members have met congestion again and again. */
  public boolean isLinkLimited(long now) {
    return now - congestedAt <= CONGESTION_MEMORY
        && congestedAt - congestedSince > CONGESTION_MEMORY;
  }

  private double median(List<PathEstimate> paths, ToDoubleFunction<PathEstimate> figure) {
    int count = paths.size();
    if (sorted.length < count) {
      sorted = new double[2 * count];
    }
    for (int i = 0; i < count; i++) {
      sorted[i] = figure.applyAsDouble(paths.get(i));
    }
    Arrays.sort(sorted, 0, count);
    return sorted[count / 2];
  }
}
