package io.mcquic.internal.channel.source;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.Time;
import org.junit.jupiter.api.Test;

class ReportDelayTest {
  @Test
  void isTheLeastTimeUntilAPacketThatWasNotYetSentIsReported() {
    ReportDelay delay = new ReportDelay();
    delay.onReport(10, 100, 1000);
    delay.onReport(100, 200, 1010);
    assertThat(delay.least()).isEqualTo(Time.NEVER);

    delay.onReport(101, 300, 1030);
    delay.onReport(350, 400, 1090);
    assertThat(delay.least()).isEqualTo(30);
  }
}
