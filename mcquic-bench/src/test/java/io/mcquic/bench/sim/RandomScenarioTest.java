package io.mcquic.bench.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RandomScenarioTest {
  @Test
  void everyMessageArrivesWholeAndOnceOrIsReportedLost() {
    long delivered = 0;
    long lost = 0;
    for (long seed = 0; seed < 200; seed++) {
      for (ReceiverHost host : RandomScenario.run(seed).receivers()) {
        delivered += host.inbox().delivered();
        lost += host.inbox().lost();
      }
    }
    assertThat(delivered).isGreaterThan(20_000);
    assertThat(lost).isPositive();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void seedReplaysAlthoughKeysDiffer(long seed) {
    Simulation first = RandomScenario.run(seed);
    Simulation second = RandomScenario.run(seed);

    assertThat(second.toString()).isEqualTo(first.toString());
    assertThat(second.timeline().scheduled()).isEqualTo(first.timeline().scheduled());
  }

  @ParameterizedTest
  @ValueSource(longs = {390, 510, 1042, 1477, 4634, 4770})
  void seedsThatOnceHungEnd(long seed) {
    assertThat(RandomScenario.run(seed).source().isFinished()).isTrue();
  }

  @Test
  void pollThatNeverRestsFailsTheRun() {
    Timeline timeline = new Timeline();
    new Poller(timeline, "a spinner", now -> now).soon();

    assertThatThrownBy(() -> timeline.runTo(1)).hasMessageContaining("a spinner is in a busy loop");
  }

  @Test
  void inboxRefusesWrongBytesAndDoubles() {
    Script script = new Script();
    script.add(new Script.Message(8, 0, false));
    CheckingSink inbox = new CheckingSink(new Timeline(), script, true);

    assertThatThrownBy(() -> inbox.onMessage(0, new byte[8], 0, 8))
        .hasMessageContaining("wrong bytes");
    inbox.onLoss(0, 1);
    assertThatThrownBy(() -> inbox.onLoss(0, 1)).hasMessageContaining("twice");
  }
}
