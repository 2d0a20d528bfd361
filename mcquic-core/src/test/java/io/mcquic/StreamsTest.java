package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** Ordinary QUIC streams beside a channel. */
class StreamsTest extends Loopback {
  private static final StreamHandler ECHO =
      stream -> stream.output().write(stream.input().readAllBytes());

  private static byte[] exchange(QuicStream stream, byte[] request) throws IOException {
    try (stream) {
      stream.output().write(request);
      stream.output().close();
      return stream.input().readAllBytes();
    }
  }

  @Test
  void eitherSideOpensStreams() throws Exception {
    List<Member> callers = new CopyOnWriteArrayList<>();
    Channel channel =
        start(
                server()
                    .onStream(
                        stream -> {
                          callers.addAll(stream.members());
                          ECHO.handle(stream);
                        }))
            .openChannel("test", options().build());
    McquicClient client = connect(McquicClient.builder(channel.link()).onStream(ECHO));
    client.subscribe(message -> {});
    byte[] request = bytes(3_000_000, 1);

    assertThat(exchange(client.openStream(), request)).isEqualTo(request);
    assertThat(exchange(channel.members().get(0).openStream(), request)).isEqualTo(request);
    assertThat(callers).isEqualTo(channel.members());
  }

  /** Echoes without blocking. */
  private static void echo(QuicStream stream, ByteBuffer held, Set<Thread> threads) {
    threads.add(Thread.currentThread());
    try {
      while (stream.tryWrite(held)) {
        int count = stream.tryRead(held.clear());
        held.flip();
        if (count < 0) {
          stream.close();
          return;
        } else if (count == 0) {
          var unused = stream.readable().thenRun(() -> echo(stream, held, threads));
          return;
        }
      }
      var unused = stream.writable().thenRun(() -> echo(stream, held, threads));
    } catch (IOException e) {
      stream.abort();
    }
  }

  @Test
  void oneThreadServesTheStreamsThatAChannelAcceptsAndLeavesTheRest() throws Exception {
    Set<Thread> threads = ConcurrentHashMap.newKeySet();
    Channel channel =
        start(
                server()
                    .onStream(
                        stream -> stream.output().write(stream.input().readAllBytes().length)))
            .openChannel("test", options().build());
    channel.onStream(
        stream -> {
          ByteBuffer first = ByteBuffer.allocate(1);
          boolean taken = stream.peek(first) == 1 && first.get(0) == 1;
          if (taken) {
            echo(stream, ByteBuffer.allocate(50_000).flip(), threads);
          }
          return taken;
        });
    McquicClient client = connect(channel);
    client.subscribe(message -> {});
    byte[] request = bytes(1_000_000, 1);
    request[0] = 1;
    List<QuicStream> streams = new ArrayList<>();

    for (int i = 0; i < 3; i++) {
      streams.add(client.openStream());
      streams.get(i).output().write(request);
    }

    for (QuicStream stream : streams) {
      assertThat(exchange(stream, new byte[0])).isEqualTo(request);
    }
    assertThat(threads).hasSize(1);
    assertThat(exchange(client.openStream(), new byte[] {2, 2, 2})).containsExactly(3);
  }

  @Test
  void streamThatIsNotReadRefusesWritesUntilItBreaks() throws Exception {
    CompletableFuture<QuicStream> accepted = new CompletableFuture<>();
    Channel channel = channel(options());
    channel.onStream(accepted::complete);
    McquicClient client = connect(channel);
    client.subscribe(message -> {});
    QuicStream stream = client.openStream();
    ByteBuffer piece = ByteBuffer.allocate(1 << 20);

    while (stream.tryWrite(piece.clear())) {
      assertThat(piece.hasRemaining()).isFalse();
    }
    assertThat(piece.position()).isZero();
    assertThat(stream.tryRead(piece)).isZero();
    CompletableFuture<?> readable = stream.readable();
    assertThat(readable).isNotDone();
    accepted.get().abort();

    readable.get();
    assertThatThrownBy(() -> stream.tryRead(piece)).isInstanceOf(IOException.class);
  }

  @Test
  void serverRefusesTheStreamsOfStrangersAndOfTheRemoved() throws Exception {
    Channel channel = start(server().onStream(ECHO)).openChannel("test", options().build());
    McquicClient client = connect(channel);

    assertThatThrownBy(() -> exchange(client.openStream(), new byte[1]))
        .isInstanceOf(IOException.class);
    client.subscribe(message -> {});
    assertThat(exchange(client.openStream(), new byte[1])).hasSize(1);
    channel.members().get(0).remove();
    assertThatThrownBy(() -> exchange(client.openStream(), new byte[1]))
        .isInstanceOf(IOException.class);
  }

  @Test
  void streamsThatAreResetUnderBlockedHandlersCannotPileUpThreads() throws Exception {
    Semaphore started = new Semaphore(0);
    CountDownLatch release = new CountDownLatch(1);
    McquicServer server =
        start(
            server()
                .onStream(
                    stream -> {
                      started.release();
                      release.await();
                    }));
    closing(release::countDown);
    McquicClient client = connect(server.openChannel("test", options().build()));
    client.subscribe(message -> {});
    for (int i = 0; i < 512; i++) {
      QuicStream stream = client.openStream();
      stream.output().write(1);
      stream.output().flush();
      started.acquire();
      stream.abort();
    }

    assertThatThrownBy(() -> exchange(client.openStream(), new byte[1]))
        .isInstanceOf(IOException.class);
    assertThat(server.stats().refusedStreams()).isEqualTo(1);
  }

  @Test
  void handlerThatThrowsAbortsItsStream() throws Exception {
    Channel channel =
        start(
                server()
                    .onStream(
                        stream -> {
                          stream.output().write(1);
                          throw new IOException("halfway");
                        }))
            .openChannel("test", options().build());
    McquicClient client = connect(channel);
    client.subscribe(message -> {});

    assertThatThrownBy(() -> exchange(client.openStream(), new byte[1]))
        .isInstanceOf(IOException.class);
  }

  @Test
  void connectionDoesNotCollectTheChannelsThatItOutlasts() throws Exception {
    McquicServer server = start(server().token("fixed"));
    Channel first = server.openChannel("first", options().build());
    McquicClient client = connect(McquicClient.builder(first.link()).onStream(ECHO));
    client.subscribe(message -> {});
    first.close();
    Channel second = server.openChannel("second", options().build());

    client.subscribe("second", message -> {});

    Member member = second.members().get(0);
    assertThat(member.openStream().members()).containsExactly(member);
  }

  @Test
  void memberCanBeReachedAsSoonAsItsJoiningIsHeardOf() throws Exception {
    // Holds the event loop until the callback has ended or waits for something.
    Executor headStart =
        task -> {
          Thread thread = new Thread(task);
          thread.start();
          while (thread.getState() == Thread.State.RUNNABLE) {
            Thread.onSpinWait();
          }
        };
    CompletableFuture<byte[]> answer = new CompletableFuture<>();
    Consumer<Event> greeter =
        event -> {
          try {
            if (event.kind() == Event.Kind.JOINED) {
              answer.complete(exchange(event.member().orElseThrow().openStream(), new byte[] {7}));
            }
          } catch (IOException e) {
            answer.completeExceptionally(e);
          }
        };
    Channel channel =
        start(server().executor(headStart).onEvent(greeter)).openChannel("test", options().build());

    connect(McquicClient.builder(channel.link()).onStream(ECHO)).subscribe(message -> {});

    assertThat(answer.get()).containsExactly(7);
  }

  @Test
  void openingsThatAreInterruptedDoNotUseUpTheLimit() throws Exception {
    Channel channel = start(server().onStream(ECHO)).openChannel("test", options().build());
    McquicClient client = connect(channel);
    client.subscribe(message -> {});
    for (int i = 0; i < 300; i++) {
      Thread.currentThread().interrupt();
      try {
        client.openStream().abort();
      } catch (InterruptedIOException e) {
        assertThat(Thread.currentThread().isInterrupted()).isTrue();
      }
    }
    assertThat(Thread.interrupted()).isTrue();

    assertThat(exchange(client.openStream(), new byte[] {7})).containsExactly(7);
  }
}
