package io.mcquic.files.internal.send;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class BacklogTest {
  private final Backlog backlog = new Backlog();
  private long next;

  /** Returns how many messages of 10 kB there was room for. */
  private long fill() {
    long first = next;
    while (backlog.hasRoom()) {
      backlog.onQueued(next++, 10_000);
    }
    return next - first;
  }

  @Test
  void slowChannelQueuesAQuarterOfASecond() {
    backlog.onProgress(0, 4_000_000);
    assertThat(fill()).isEqualTo(13);
    backlog.onProgress(0, 4_000_000);
    assertThat(fill()).isZero();
    backlog.onProgress(3, 4_000_000);
    assertThat(fill()).isEqualTo(3);
  }

  @Test
  void queueThatRunsDryGrowsWhateverTheRateSays() {
    assertThat(fill()).isEqualTo(1);
    for (int round = 0; round < 3; round++) {
      backlog.onProgress(next, 0);
      fill();
    }
    assertThat(next).isGreaterThan(500);
  }
}
