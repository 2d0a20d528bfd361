package io.mcquic.internal.channel.source.rate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.mcquic.internal.channel.Time;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ContentionTest {
  private static final double TARGET = 0.05;
  private static final double RATE = 500e3;

  @Test
  void aRateThatAStallInflatedDoesNotMakeOurOwnQueueLookContested() {
    Contention contention = new Contention();
    long now = 0;
    for (double rate : new double[] {RATE, RATE / 10, 2 * RATE, RATE}) {
      contention.onReport(0, 0, TARGET, rate, Time.MILLI, now += 20 * Time.MILLI);
    }
    contention.onReport(0.1, 0.1, TARGET, RATE, 100 * Time.MILLI, now += 20 * Time.MILLI);
    assertThat(contention.isWindowed()).isFalse();

    contention.onReport(0.1, 0.1, TARGET, RATE / 2, 100 * Time.MILLI, now += 20 * Time.MILLI);
    contention.onReport(0.1, 0.1, TARGET, RATE / 2, 100 * Time.MILLI, now + 20 * Time.MILLI);
    assertThat(contention.isWindowed()).isTrue();
  }

  @Test
  void aContestBeginsAtTheDeliveredRateWhateverWasLostBeforeTheQueue() {
    Contention contention = new Contention();
    contention.onReport(0, 0, TARGET, RATE, Time.MILLI, 20 * Time.MILLI);
    contention.onReport(0, 0, TARGET, RATE, Time.MILLI, 40 * Time.MILLI);
    contention.onMissing(0, 1, 0.01, RATE, 50 * Time.MILLI);
    contention.onReport(0.1, 0, TARGET, RATE / 2, 100 * Time.MILLI, 60 * Time.MILLI);
    contention.onReport(0.1, 0.1, TARGET, RATE / 2, 100 * Time.MILLI, 80 * Time.MILLI);

    assertThat(contention.isWindowed()).isTrue();
    assertThat(contention.fairRate()).isCloseTo(RATE / 2, withinPercentage(1));
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "a short queue that TCP fills, 0.008, 0.2, true",
    "a policer, 0, 0.2, false",
    "a policer before a queue, 0.008, 0.5, false",
    "a queue too short to see, 0, 0.05, true"
  })
  void theWindowIsKeptWhileAQueueCanExplainTheLoss(
      String path, double queue, double loss, boolean kept) {
    Contention contention = new Contention();
    for (int report = 0; report < 150; report++) {
      long now = report * 20L * Time.MILLI;
      contention.onMissing(report, 0b111, 0.05, RATE, now);
      contention.onReport(queue, queue, TARGET, RATE, 10 * Time.MILLI, now);
      contention.onLossSample(loss, now);
    }

    assertThat(contention.isWindowed()).as(path).isEqualTo(kept);
  }
}
