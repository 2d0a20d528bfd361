package io.mcquic.internal.channel.source.repair;

import io.mcquic.internal.channel.Blocks;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.window.SendWindow;
import org.jspecify.annotations.Nullable;

/** Follows new symbols with enough repairs that the worst member rarely has to ask. */
public final class ProactiveRepair {
  /** The accepted chance that a member with the highest loss still needs a round trip. */
  private static final double RESIDUAL = 0.005;

  /** Small messages in quick succession share their repairs. */
  private static final long SPACING = 5 * Time.MILLI;

  private final SendWindow window;
  private final RepairScheduler scheduler;
  private long covered;
  private long lastAt = Time.LONG_AGO;

  public ProactiveRepair(SendWindow window, RepairScheduler scheduler) {
    this.window = window;
    this.scheduler = scheduler;
  }

  /** Schedules repairs for blocks that are full, and for the rest once the queue is empty. */
  public void cover(double loss, @Nullable RepairShare share, long now) {
    covered = Math.max(covered, window.floor());
    while (covered < window.head()) {
      long block = Blocks.of(covered);
      long end = Math.min(Blocks.start(block + 1), window.head());
      if (end < Blocks.start(block + 1) && now < deadline()) {
        return;
      }
      if (share != null) {
        scheduler.addProactive(block, repairsFor((int) (end - covered), loss), share);
      }
      covered = end;
      lastAt = now;
    }
  }

  public long deadline() {
    return covered < window.head() && window.queued() == 0 ? lastAt + SPACING : Time.NEVER;
  }

  /** Returns the fewest repairs with which so many symbols survive, at most about as many again. */
  static int repairsFor(int symbols, double loss) {
    double p = Math.min(loss, 0.5);
    for (int repairs = 0; repairs <= symbols + 2; repairs++) {
      int packets = symbols + repairs;
      double term = Math.pow(1 - p, packets);
      double decodable = term;
      for (int lost = 1; lost <= repairs; lost++) {
        term *= p / (1 - p) * (packets - lost + 1) / lost;
        decodable += term;
      }
      if (1 - decodable <= RESIDUAL) {
        return repairs;
      }
    }
    return symbols + 3;
  }
}
