package io.mcquic.bench.experiment;

import static io.mcquic.internal.channel.Time.MILLI;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class LatenessTest {
  @Test
  void eachReceiverHasItsOwnLeastDelayAndLostMessagesAreDelayed() {
    long[] near = {MILLI, 6 * MILLI - 1};
    long[] far = {35 * MILLI, 30 * MILLI};

    Lateness lateness = new Lateness(List.of(near, far), 2);

    assertThat(lateness.undelayedPercent()).isEqualTo(50);
    assertThat(lateness.percentileMs(100)).isEqualTo(5);
  }

  @Test
  void percentileLeavesItsShareOfMessagesAbove() {
    long[] delays = LongStream.range(0, 100).map(ms -> ms * MILLI).toArray();

    assertThat(new Lateness(List.of(delays), 0).percentileMs(99)).isEqualTo(98);
  }

  @Test
  void receiverThatLostEverythingHasNoPercentile() {
    Lateness lateness = new Lateness(List.of(new long[0]), 3);

    assertThat(lateness.percentileMs(99)).isNaN();
    assertThat(lateness.undelayedPercent()).isZero();
  }
}
