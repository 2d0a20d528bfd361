package io.mcquic.internal.channel.receiver.feedback;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.Time;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArrivalMeterTest {
  /** Packets are sent each millisecond, and read 50 ms later than the first was. */
  @ParameterizedTest
  @CsvSource({"true, 49000", "false, 0"})
  void delayCountsOnlyIfTheSocketWasEmptyMeanwhile(boolean socketRunsEmpty, long queueMicros) {
    ArrivalMeter meter = new ArrivalMeter();
    meter.onTimestamp(0, 0);
    meter.onSocketEmpty(0);

    for (long sentMs = 1; sentMs < 100; sentMs++) {
      long readAt = (sentMs + 50) * Time.MILLI;
      meter.onTimestamp(sentMs * 1000, readAt);
      if (socketRunsEmpty) {
        meter.onSocketEmpty(readAt);
      }
    }

    assertThat(meter.queueMicros()).isEqualTo(queueMicros);
  }
}
