package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Positions, histories, snapshots and confirming later. */
class FeedTest extends Loopback {
  private final Received received = new Received();
  private final ConcurrentSkipListMap<Long, byte[]> stored = new ConcurrentSkipListMap<>();
  private final Position beginning = Position.newRun();

  private void read(Position after, History.Sink sink) {
    for (Map.Entry<Long, byte[]> row : stored.tailMap(after.number(), false).entrySet()) {
      if (!sink.accept(row.getKey(), row.getValue())) {
        return;
      }
    }
  }

  private ChannelOptions.Builder withHistory() {
    return options()
        .history(
            stored.isEmpty() ? beginning : Position.of(beginning.run(), stored.lastKey()),
            this::read);
  }

  private void store(int count, int size) {
    for (int i = 0; i < count; i++) {
      long number = stored.isEmpty() ? 0 : stored.lastKey() + 1;
      stored.put(number, bytes(size, number));
    }
  }

  private void publish(Channel channel, int count, int size) throws IOException {
    for (int i = 0; i < count; i++) {
      store(1, size);
      assertThat(channel.send(stored.lastEntry().getValue())).isEqualTo(stored.lastKey());
    }
  }

  private Subscription subscribe(Channel channel, Start start, MessageListener listener)
      throws IOException {
    return connect(channel)
        .subscribe("test", SubscriptionOptions.builder().start(start).build(), listener);
  }

  @Test
  void positionsAreStoredAsTextAndCompared() {
    Position position = Position.of(0x1234, 41).next();

    assertThat(position)
        .hasToString("v1.0000000000001234.42")
        .isEqualTo(Position.parse("v1.0000000000001234.42\n"));
    assertThat(Position.parse(beginning.toString()))
        .isEqualTo(beginning)
        .hasSameHashCodeAs(beginning);
    assertThat(
            List.of(
                position,
                position.next(),
                beginning,
                beginning.next(),
                Position.newRun(),
                Position.parse("v1.ffffffffffffffff.0")))
        .isSorted()
        .doesNotHaveDuplicates();
    for (String bad :
        List.of(
            "",
            "42",
            "v2.0000000000001234.42",
            "v1.0000000000001234.-2",
            "v1.0000000000001234.9999999999999999")) {
      assertThatThrownBy(() -> Position.parse(bad)).isInstanceOf(IllegalArgumentException.class);
    }
    assertThatThrownBy(() -> Start.now().orElse(Start.oldest()))
        .isInstanceOf(IllegalArgumentException.class);
  }

  @ParameterizedTest
  @CsvSource({"false, 64000000", "true, 0", "true, 100000"})
  void catchesUpWhileTheSenderGoesOn(boolean history, long keep) throws Exception {
    ChannelOptions.Builder options = history ? withHistory() : options();
    Channel channel = channel(keep > 0 ? options.keep(keep) : options);
    listen(channel, message -> {});
    publish(channel, 20_000, 100);
    publish(channel, 1, 3_000_000);
    publish(channel, 1, 0);
    Events events = new Events();

    Subscription subscription =
        connect(McquicClient.builder(channel.link()).onEvent(events))
            .subscribe(
                "test",
                SubscriptionOptions.builder()
                    .start(Start.after(Position.of(channel.position().run(), 99)))
                    .build(),
                received);
    publish(channel, 20_000, 100);
    events.await(Event.Kind.MOVED_TO_MULTICAST);
    Receipt receipt = channel.finishAfter(() -> publish(channel, 100, 100));

    subscription.awaitEnd();
    received.assertGot(List.copyOf(stored.tailMap(100L).values()));
    assertThat(receipt.isComplete()).isTrue();
  }

  @Test
  void startThatIsNotToBeHadFailsTheSubscribing() throws Exception {
    store(10, 1);
    stored.headMap(5L).clear();
    Channel channel = channel(withHistory());

    for (Start gone :
        List.of(
            Start.first(),
            Start.after(beginning.next()),
            Start.snapshot(),
            Start.first().orElse(Start.snapshot()))) {
      assertThatThrownBy(() -> subscribe(channel, gone, received), "%s", gone)
          .extracting(Loopback::reasonOf)
          .isEqualTo(Reason.MESSAGE_LOST);
    }
    assertThatThrownBy(() -> subscribe(channel, Start.after(Position.newRun()), received))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.SENDER_RESTARTED);
    received.assertGot(List.of());
  }

  @Test
  void holesInAHistoryAreReported() throws Exception {
    store(10, 1);
    stored.keySet().removeAll(List.of(0L, 1L, 5L));
    Channel channel = channel(withHistory());

    subscribe(channel, Start.first().orElse(Start.oldest()), received);

    assertThat(channel.confirm().get().incomplete()).hasSize(1);
    assertThat(received.rest())
        .extracting(Message::number)
        .containsExactlyElementsOf(stored.keySet());
    assertThat(received.lost).containsExactly(0L, 1L, 5L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"throws", "repeats", "snapshot of the future"})
  void faultyArchiveFailsOnlyWhoAskedForIt(String fault) throws Exception {
    Channel channel =
        channel(
            options()
                .snapshot(own -> Snapshot.of(own.position().next(), new byte[1]))
                .history(
                    Position.of(7, 9),
                    (after, sink) -> {
                      if (fault.equals("throws")) {
                        throw new IOException("secret");
                      }
                      sink.accept(0, new byte[1]);
                      sink.accept(0, new byte[1]);
                    }));
    subscribe(channel, Start.now(), received);

    assertThatThrownBy(
            () ->
                subscribe(
                    channel,
                    fault.startsWith("snapshot") ? Start.snapshot() : Start.oldest(),
                    message -> {}))
        .hasMessageStartingWith("the sender could not read its")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.SENDER_CLOSED);

    channel.send(new byte[1]);
    assertThat(received.next().position()).isEqualTo(Position.of(7, 10));
    assertThat(channel.stats().messages()).isEqualTo(1);
  }

  @Test
  void subscriberResumesByItselfWhenTheSenderRestartsWithItsHistory() throws Exception {
    McquicServer first = start(server().token("fixed"));
    Channel channel = first.openChannel("test", withHistory().build());
    UdpRelay relay = closing(new UdpRelay(first.address()));
    Subscription subscription =
        connect(McquicClient.builder(relay.linkTo(channel)))
            .subscribe("test", SubscriptionOptions.builder().failOnLoss(true).build(), received);
    publish(channel, 100, 100);
    first.closeForRestart(LONG);
    store(5, 100);
    McquicServer second = start(server().token("fixed"));
    Channel again = second.openChannel("test", withHistory().build());
    publish(again, 100, 100);

    relay.pointAt(second.address());
    again.awaitMembers(1, LONG);
    Receipt receipt = again.finishAfter(() -> publish(again, 100, 100));

    subscription.awaitEnd();
    received.assertGot(List.copyOf(stored.values()));
    assertThat(receipt.isComplete()).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"0, 0", "1000, 10", "1000, 131072", "1000, 20000000"})
  void newcomerGetsTheStateAndThenAllThatFollows(int before, int size) throws Exception {
    byte[] state = bytes(size, 1);
    CountDownLatch closed = new CountDownLatch(1);
    Channel channel =
        channel(
            options()
                .snapshot(
                    own -> {
                      Position asOf = own.position();
                      // These are sent while the snapshot is on its way, and nothing keeps them but
                      // the buffer.
                      publish(own, 500, 100);
                      return Snapshot.of(
                          asOf,
                          new ByteArrayInputStream(state) {
                            @Override
                            public void close() {
                              closed.countDown();
                            }
                          });
                    }));
    publish(channel, before, 100);
    Position asOf = channel.position();
    CompletableFuture<byte[]> loaded = new CompletableFuture<>();

    Subscription subscription =
        subscribe(
            channel,
            Start.after(beginning).orElse(Start.snapshot()),
            message -> {
              if (message.isSnapshot()) {
                assertThat(message.position()).isEqualTo(asOf);
                assertThat(loaded.complete(message.stream().readAllBytes())).isTrue();
              } else {
                assertThat(loaded).isDone();
                received.onMessage(message);
              }
            });
    Receipt receipt = channel.finishAfter(() -> publish(channel, 10, 100));

    subscription.awaitEnd();
    closed.await();
    assertThat(Arrays.mismatch(loaded.get(), state)).isEqualTo(-1);
    received.assertGot(List.copyOf(stored.tailMap((long) before).values()));
    assertThat(receipt.isComplete()).isTrue();
  }

  @Test
  void restartBringsANewSnapshot() throws Exception {
    McquicServer first = start(server().token("fixed"));
    ChannelOptions options =
        options().snapshot(own -> Snapshot.of(own.position(), new byte[1])).build();
    Channel channel = first.openChannel("test", options);
    UdpRelay relay = closing(new UdpRelay(first.address()));
    connect(McquicClient.builder(relay.linkTo(channel)))
        .subscribe(
            "test",
            SubscriptionOptions.builder().start(Start.snapshot()).failOnLoss(true).build(),
            received);
    assertThat(received.next().isSnapshot()).isTrue();
    McquicServer second = start(server().token("fixed"));
    Channel again = second.openChannel("test", options);
    publish(again, 3, 1);

    first.closeForRestart(LONG);
    relay.pointAt(second.address());

    Message snapshot = received.next();
    assertThat(snapshot.isSnapshot()).isTrue();
    assertThat(snapshot.position()).isEqualTo(again.position());
    publish(again, 1, 1);
    assertThat(received.next().isSnapshot()).isFalse();
    assertThat(received.lost).isEmpty();
  }

  @Test
  void messagesAreConfirmedWhenTheirWorkIsDone() throws Exception {
    Channel channel = channel(options());
    List<CompletableFuture<Boolean>> work =
        Stream.generate(CompletableFuture<Boolean>::new).limit(3).toList();
    Subscription subscription =
        subscribe(
            channel,
            Start.now(),
            message -> {
              message.confirmWhen(work.get((int) message.number()));
              received.onMessage(message);
            });
    List<CompletableFuture<Receipt>> receipts = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      channel.send(new byte[1]);
      receipts.add(channel.confirm());
    }
    Message first = received.next();
    received.next();
    received.next();
    assertThatThrownBy(() -> first.confirmWhen(work.get(0)))
        .isInstanceOf(IllegalStateException.class);

    work.get(2).complete(true);
    work.get(0).complete(true);
    assertThat(receipts.get(0).get().isComplete()).isTrue();
    channel.close(Duration.ofMillis(100));

    assertThat(receipts.get(1).get().isComplete()).isFalse();
    assertThat(subscription.done()).isNotDone();
    work.get(1).complete(true);
    subscription.awaitEnd();
  }

  @Test
  void closingDoesNotConfirmWhatWasPutOff() throws Exception {
    Channel channel = channel(options());
    Subscription subscription =
        subscribe(
            channel,
            Start.now(),
            message -> {
              message.confirmWhen(new CompletableFuture<>());
              received.onMessage(message);
            });
    channel.send(new byte[1]);
    received.next();

    subscription.close();

    subscription.awaitEnd();
    assertThat(channel.confirm().get().failed()).hasSize(1);
  }
}
