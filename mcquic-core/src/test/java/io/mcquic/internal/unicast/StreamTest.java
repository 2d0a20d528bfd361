package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.mcquic.internal.unicast.SimulatedNetwork.Peer;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.assertj.core.api.ThrowableAssert;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** In virtual time, so each blocking call is made only when it can finish, or on another thread. */
class StreamTest {
  private static final int KB = 1024;

  private final SimulatedNetwork net = new SimulatedNetwork();
  private final Peer peer = net.connect();

  private Stream accepted(RecordingHandler side) {
    net.until(() -> !side.streams.isEmpty());
    return side.streams.remove();
  }

  private static byte[] randomBytes(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  private static int available(Stream stream) {
    try {
      return stream.input().available();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void transfer(Stream from, Stream to, int length) throws IOException {
    byte[] bytes = randomBytes(length);
    from.output().write(bytes);
    net.until(() -> available(to) == length);
    assertThat(Arrays.equals(to.input().readNBytes(length), bytes)).isTrue();
  }

  /** A stream that the client has opened and the server has seen: the client's end comes first. */
  private Stream[] pair(boolean bidirectional) throws IOException {
    Stream near = net.open(peer.atClient, bidirectional);
    near.output().write(1);
    Stream far = accepted(peer.atServer);
    assertThat(far.input().read()).isEqualTo(1);
    return new Stream[] {near, far};
  }

  /** Runs the call on a thread of its own, and returns once that is blocked. */
  private static final class Blocked {
    final Thread thread;
    final CompletableFuture<Throwable> failure = new CompletableFuture<>();
    volatile boolean interrupted;

    Blocked(ThrowableAssert.ThrowingCallable call) {
      thread =
          new Thread(
              () -> {
                Throwable thrown = catchThrowable(call);
                interrupted = Thread.currentThread().isInterrupted();
                failure.complete(thrown);
              });
      thread.start();
      while (thread.getState() != Thread.State.WAITING) {
        assertThat(failure).isNotDone();
        Thread.onSpinWait();
      }
    }
  }

  @Test
  void carriesBytesBothWaysThroughLossAndReordering() throws IOException {
    Stream[] ends = pair(true);
    net.loss(0.2);
    net.up.jitterNanos = 500_000;
    net.down.jitterNanos = 500_000;
    // Beyond every window, so that lost credit would stall it.
    for (int i = 0; i < 11; i++) {
      transfer(ends[0], ends[1], 400 * KB + i);
    }
    transfer(ends[1], ends[0], 300 * KB);
    ends[0].output().close();
    net.settle();
    assertThat(ends[1].input().read()).isEqualTo(-1);
  }

  @Test
  void anEmptyWriteDoesNotHoldBackTheEnd() throws IOException {
    Stream stream = net.open(peer.atServer, false);
    stream.output().write(new byte[0]);
    stream.output().close();
    Stream far = accepted(peer.atClient);
    assertThat(far.input().read()).isEqualTo(-1);
    assertThat(far.bidirectional()).isFalse();
    assertThatThrownBy(() -> far.output().write(1)).isInstanceOf(IOException.class);
  }

  @Test
  void unreadBytesOfClosedAndResetStreamsReturnToTheWindow() throws IOException {
    for (int i = 0; i < 24; i++) {
      Stream[] ends = pair(false);
      ends[0].output().write(new byte[400 * KB]);
      net.until(() -> available(ends[1]) == 400 * KB);
      if (i % 2 == 0) {
        ends[1].input().close();
      } else {
        ends[0].reset(1);
      }
    }
    Stream[] ends = pair(false);
    transfer(ends[0], ends[1], 400 * KB);
  }

  @Test
  void eachFinishedOrResetStreamFreesExactlyOnePlace() throws IOException {
    for (int i = 0; i < 300; i++) {
      Stream[] ends = pair(true);
      if (i % 2 == 0) {
        ends[0].reset(1);
      } else {
        ends[0].output().close();
        ends[1].output().close();
        net.loop.runFor(Duration.ofMillis(5));
        assertThat(ends[1].input().read()).isEqualTo(-1);
        ends[1].input().close();
        ends[1].reset(2);
      }
    }
    List<CompletableFuture<Stream>> opening = new ArrayList<>();
    for (int i = 0; i < TransportLimits.OPEN_STREAMS + 2; i++) {
      opening.add(peer.atClient.connection.openStream(true));
    }
    net.settle();
    assertThat(opening.stream().filter(Future::isDone)).hasSize(TransportLimits.OPEN_STREAMS);

    opening.get(0).join().reset(0);
    net.loop.runFor(Duration.ofMillis(1));
    assertThat(opening.get(TransportLimits.OPEN_STREAMS)).isCompleted();

    peer.atServer.connection.close(1, "enough");
    net.settle();
    assertThatThrownBy(opening.get(TransportLimits.OPEN_STREAMS + 1)::join)
        .cause()
        .isInstanceOf(IOException.class)
        .hasMessageContaining("enough");
    assertThatThrownBy(() -> net.open(peer.atClient, true)).hasCauseInstanceOf(IOException.class);
  }

  @Test
  void streamsThatWaitForThePeerAreLimited() {
    CompletableFuture<Stream> last = null;
    for (int i = 0; i < TransportLimits.OPEN_STREAMS + 65_536; i++) {
      last = peer.atServer.connection.openStream(false);
    }
    assertThatThrownBy(() -> net.open(peer.atServer, false)).hasMessageContaining("already wait");
    assertThat(last).isNotDone();
  }

  @Test
  void aResetCancelsAStreamThatWasClosedAndNeverSeen() throws IOException {
    Stream stream = net.open(peer.atClient, false);
    net.loss(1);
    stream.output().write(new byte[5000]);
    stream.output().close();
    net.loop.runFor(Duration.ofMillis(1));
    stream.reset(42);
    net.loop.runFor(Duration.ofMillis(1));
    net.loss(0);
    Stream far = accepted(peer.atServer);
    assertThatThrownBy(() -> far.input().read())
        .isInstanceOf(IOException.class)
        .hasMessageContaining("42");
  }

  @ParameterizedTest
  @ValueSource(longs = {-1, 1L << 62})
  void aCodeThatIsNoVarintIsRefusedAndEndsNothing(long code) throws IOException {
    Stream[] ends = pair(true);
    assertThatThrownBy(() -> ends[0].reset(code))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessage("not a QUIC error code: " + code);
    assertThatThrownBy(() -> peer.atClient.connection.close(code, ""))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessage("not a QUIC error code: " + code);
    transfer(ends[0], ends[1], 10);
  }

  @Test
  void closingTheInputStopsTheWriter() throws IOException {
    Stream[] ends = pair(true);
    ends[1].input().close();
    net.settle();
    assertThatThrownBy(() -> ends[0].output().write(1))
        .isInstanceOf(IOException.class)
        .hasMessageContaining("stopped reading");
    transfer(ends[1], ends[0], 10);
  }

  @ParameterizedTest
  @ValueSource(strings = {"reset", "peer reset", "close", "timeout"})
  void blockedThreadsAreWokenWithoutAnInterrupt(String cause) throws IOException {
    Stream[] ends = pair(true);
    Blocked reader = new Blocked(() -> ends[0].input().read());
    Blocked writer = new Blocked(() -> ends[0].output().write(new byte[4000 * KB]));
    switch (cause) {
      case "reset" -> ends[0].reset(1);
      case "peer reset" -> ends[1].reset(1);
      case "close" -> peer.atServer.connection.close(1, "");
      default -> net.loss(1);
    }
    net.loop.runFor(Duration.ofSeconds(61));
    for (Blocked blocked : List.of(reader, writer)) {
      assertThat(blocked.failure.join()).isExactlyInstanceOf(IOException.class);
      assertThat(blocked.interrupted).isFalse();
    }
  }

  @Test
  void anInterruptEndsABlockedCallAndLeavesTheStreamUsable() throws IOException {
    Stream[] ends = pair(true);
    Blocked reader = new Blocked(() -> ends[0].input().read());
    Blocked writer = new Blocked(() -> ends[0].output().write(new byte[4000 * KB]));
    for (Blocked blocked : List.of(reader, writer)) {
      blocked.thread.interrupt();
      assertThat(blocked.failure.join()).isInstanceOf(InterruptedIOException.class);
      assertThat(blocked.interrupted).isTrue();
    }
    transfer(ends[1], ends[0], 10);
    net.settle();
    assertThat(available(ends[1]))
        .isEqualTo(((InterruptedIOException) writer.failure.join()).bytesTransferred);
  }

  @Test
  void whatHasArrivedStaysReadableAfterTheConnectionEnds() throws IOException {
    Stream[] whole = pair(false);
    Stream[] cut = pair(false);
    whole[0].output().write(new byte[100]);
    whole[0].output().close();
    cut[0].output().write(new byte[100]);
    net.settle();
    peer.client.close();
    net.settle();
    assertThat(whole[1].input().readAllBytes()).hasSize(100);
    assertThat(cut[1].input().readNBytes(100)).hasSize(100);
    assertThatThrownBy(() -> cut[1].input().read()).isInstanceOf(IOException.class);
  }

  @Test
  void aSlowReaderHoldsBackOnlyItsOwnStream() throws IOException {
    Stream[] slow = pair(false);
    for (int i = 0; i < 3; i++) {
      slow[0].output().write(new byte[400 * KB]);
      net.settle();
    }
    assertThat(available(slow[1])).isEqualTo(1024 * KB - 1);
    Stream[] other = pair(false);
    transfer(other[0], other[1], 400 * KB);
  }

  @Test
  void streamsAndPulledFramesShareEvenly() throws IOException {
    Stream[] ends = pair(true);
    peer.atServer.supply(10_000);
    ends[1].output().write(new byte[400 * KB]);
    net.until(() -> available(ends[0]) == 400 * KB);
    assertThat(peer.atClient.numberedBytes).isBetween(380L * KB, 440L * KB);
  }
}
