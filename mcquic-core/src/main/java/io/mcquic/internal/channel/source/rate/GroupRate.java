package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSettings;
import java.util.List;

/**
 * The channel's rate: what its members allow, but for short dips.
 *
 * <p>A member that starts behind a standing queue takes that queue for the path's own delay, and so
 * would crowd out the flow that built it. A dip drains our part of the queue, and shows the true
 * delay.
 */
public final class GroupRate {
  private static final long CONGESTION_MEMORY = 500 * Time.MILLI;
  private static final double NOTABLE_LOSS = 0.001;
  private static final long DIP_LENGTH = 40 * Time.MILLI;
  private static final long DIP_GAP = Time.SECOND;

  /** Shorter than members remember the least delay, which our own queue would otherwise raise. */
  private static final long LOSSLESS_DIP_GAP = 10 * Time.SECOND;

  private final double ceiling;
  private double allowed;
  private boolean dipping;
  private long dipUntil;
  private long droppedAt = Time.LONG_AGO;
  private long congestedSince;
  private long congestedAt = Time.LONG_AGO;

  public GroupRate(SourceSettings settings) {
    ceiling = settings.maxBitsPerSecond() / 8.0;
    allowed = Math.min(ceiling, Cadence.INITIAL_RATE);
  }

  public double ceiling() {
    return ceiling;
  }

  public double bytesPerSecond() {
    return dipping ? allowed / 2 : allowed;
  }

  public double undipped() {
    return allowed;
  }

  /**
   * Takes the listeners' paths, and the bytes per second that the members allow, or 0 if none has a
   * say.
   */
  public void update(List<PathEstimate> paths, double limit, long now) {
    allowed = limit > 0 ? Math.min(ceiling, Math.max(PathEstimate.MIN_RATE, limit)) : allowed;
    int congested = 0;
    boolean lossy = false;
    for (PathEstimate path : paths) {
      congested += path.isCongested() ? 1 : 0;
      lossy |= path.loss() > NOTABLE_LOSS;
    }
    if (congested > paths.size() / 2) {
      congestedSince = now - congestedAt > CONGESTION_MEMORY ? now : congestedSince;
      congestedAt = now;
      droppedAt = lossy ? now : droppedAt;
    }
    boolean dipDue = now >= dipUntil + (lossy ? DIP_GAP : LOSSLESS_DIP_GAP);
    if (dipDue && (lossy || congested > 0) && allowed < ceiling) {
      dipUntil = now + DIP_LENGTH;
    }
    dipping = now < dipUntil;
  }

  /** Returns whether most members have met congestion again and again, or along with loss. */
  public boolean isLinkLimited(long now) {
    return now - congestedAt <= CONGESTION_MEMORY
        && (congestedAt - congestedSince > CONGESTION_MEMORY || droppedAt == congestedAt);
  }
}
