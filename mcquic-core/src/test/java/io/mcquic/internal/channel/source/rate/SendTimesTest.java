package io.mcquic.internal.channel.source.rate;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.Time;
import org.junit.jupiter.api.Test;

class SendTimesTest {
  @Test
  void tellsTheAgeOfRecentPacketsOnly() {
    SendTimes times = new SendTimes();
    for (long burst = 0; burst < 100; burst++) {
      times.onBurst(10 * burst, 1000 + burst);
    }

    assertThat(times.since(995, 1100)).isEqualTo(1);
    assertThat(times.since(360, 1100)).isEqualTo(64);
    assertThat(times.since(359, 1100)).isEqualTo(Time.NEVER);
  }
}
