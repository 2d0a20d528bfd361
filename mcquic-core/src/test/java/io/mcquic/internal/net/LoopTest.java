package io.mcquic.internal.net;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LoopTest {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void runsTimersOnADaemonThreadThatEndsWithClose(boolean portable) throws Exception {
    Loop loop = Loop.dedicated("timers", portable);
    Thread thread = loop.executor().schedule(Thread::currentThread, 1, MILLISECONDS).get();
    Future<?> distant = loop.executor().schedule(() -> {}, 1, DAYS);
    Future<Boolean> last = loop.executor().submit(loop::inLoop);

    loop.close();
    loop.close();

    assertThat(last.get()).isTrue();
    assertThat(loop.inLoop()).isFalse();
    assertThat(distant).isCancelled();
    assertThat(thread.getName()).isEqualTo("mcquic-timers");
    assertThat(thread.isDaemon()).isTrue();
    assertThat(thread.isAlive()).isFalse();
    assertThat(Thread.getAllStackTraces().keySet())
        .noneMatch(other -> other.getName().startsWith("globalEventExecutor"));
    assertThatThrownBy(() -> loop.executor().execute(() -> {}))
        .isInstanceOf(RejectedExecutionException.class);
    assertThatThrownBy(() -> loop.executor().schedule(() -> {}, 1, MILLISECONDS).get())
        .isInstanceOf(RejectedExecutionException.class);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void closesFromItsOwnThreadUnderATaskThatRepeats(boolean portable) throws Exception {
    Loop loop = Loop.dedicated("busy", portable);
    loop.executor()
        .execute(
            new Runnable() {
              @Override
              public void run() {
                if (!loop.executor().isShutdown()) {
                  loop.executor().execute(this);
                }
              }
            });

    loop.executor().submit(loop::close).get();

    loop.thread().join();
    assertThat(loop.executor().isTerminated()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void sharesOneThreadPerCoreUntilTheLastLeaseEnds(boolean portable) throws Exception {
    int cores = Runtime.getRuntime().availableProcessors();
    List<Loop> leases = Stream.generate(() -> Loop.shared(portable)).limit(3L * cores).toList();
    List<LoopThread> threads = leases.stream().map(Loop::thread).distinct().toList();
    Loop kept = leases.get(0);
    assertThat(threads).hasSize(cores);

    for (Loop lease : leases.subList(1, leases.size())) {
      lease.close();
      lease.close();
    }
    assertThat(threads).filteredOn(Thread::isAlive).containsExactly(kept.thread());
    assertThat(kept.executor().submit(kept::inLoop).get()).isTrue();
    kept.close();
    assertThat(threads).noneMatch(Thread::isAlive);
  }
}
