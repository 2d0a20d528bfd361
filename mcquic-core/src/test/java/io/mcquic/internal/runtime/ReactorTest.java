package io.mcquic.internal.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.net.Loop;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class ReactorTest {
  @Test
  void readingWhileItClosesWaitsForTheLastTask() throws Exception {
    Reactor reactor = new Reactor(Loop.dedicated("test", true));
    AtomicReference<String> state = new AtomicReference<>("open");
    FutureTask<String> read = new FutureTask<>(() -> reactor.read(state::get));

    reactor.close(
        () -> {
          state.set("closing");
          Thread reader = new Thread(read);
          reader.start();
          while (reader.isAlive() && reader.getState() != Thread.State.WAITING) {
            Thread.onSpinWait();
          }
          state.set("closed");
        });

    assertThat(read.get()).isEqualTo("closed");
  }
}
