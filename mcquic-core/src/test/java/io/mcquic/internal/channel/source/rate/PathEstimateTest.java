package io.mcquic.internal.channel.source.rate;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.ProgressFrame;
import org.junit.jupiter.api.Test;

class PathEstimateTest {
  private final PathEstimate path = new PathEstimate(1400, 1e9);
  private long period;

  private void report(long bytesPerSecond, long queueMs, long ownDelayMs) {
    period++;
    ProgressFrame report =
        new ProgressFrame(false, 0, 0, 0, 0, 0, period, bytesPerSecond, queueMs * 1000, 0);
    path.onReport(report, Time.MILLI, ownDelayMs * Time.MILLI, period * 20 * Time.MILLI);
  }

  @Test
  void onePauseCutsNothing() {
    report(10_000, 5000, 0);

    assertThat(path.limit()).isEqualTo(Cadence.INITIAL_RATE);
  }

  @Test
  void standingQueueAtMostHalvesTheRateWithEachReport() {
    report(100_000, 900, 0);
    report(100_000, 900, 0);

    assertThat(path.limit()).isEqualTo(Cadence.INITIAL_RATE / 2);
  }

  @Test
  void sendersOwnDelayIsNoQueue() {
    report(4_000_000, 80, 80);
    report(4_000_000, 80, 80);

    assertThat(path.limit()).isEqualTo(8e6);
  }

  @Test
  void lossAfterAnIdleSpellCutsToWhatGotThrough() {
    path.onReport(new ProgressFrame(false, 0, 0, 0, 1, 1, 0, 0, 0, 0), Time.MILLI, 0, 0);
    path.onReport(
        new ProgressFrame(false, 0, 0, 0, 21, 21, 0, 0, 0, 0),
        Time.MILLI,
        0,
        10 * Time.SECOND - 20 * Time.MILLI);
    path.onReport(
        new ProgressFrame(false, 0, 0, 0, 60, 60, 0, 0, 0, 0), Time.MILLI, 0, 10 * Time.SECOND);
    path.onReport(
        new ProgressFrame(false, 0, 0, 0, 400, 160, 1, 1_000_000, 0, 0),
        Time.MILLI,
        0,
        10 * Time.SECOND + 20 * Time.MILLI);

    assertThat(path.limit()).isEqualTo(900_000);
  }
}
