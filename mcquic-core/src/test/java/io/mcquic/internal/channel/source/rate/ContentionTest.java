package io.mcquic.internal.channel.source.rate;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.Time;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ContentionTest {
  private static final double TARGET = 0.05;
  private static final double RATE = 500e3;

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
