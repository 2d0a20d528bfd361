package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.auth.AuthMethod;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The rows of the guide's table of endings, in its order. */
class EndingsTest extends Loopback {
  private static final byte[] ONE = {1};

  private final Received received = new Received();
  private final CountDownLatch release = new CountDownLatch(1);
  private final CountDownLatch busy = new CountDownLatch(1);

  private void blocking(Message message) throws InterruptedException {
    busy.countDown();
    release.await();
    received.onMessage(message);
  }

  private static void assertFails(Subscription subscription, Reason reason) {
    assertThatThrownBy(subscription::awaitEnd).extracting(Loopback::reasonOf).isEqualTo(reason);
    assertThat(subscription.ending()).contains(reason);
  }

  private static void assertFinishes(Subscription subscription) throws IOException {
    subscription.awaitEnd();
    assertThat(subscription.ending()).contains(Reason.FINISHED);
  }

  @Test
  void channelFinishes() throws Exception {
    Channel channel = channel(options());
    Subscription subscription = connect(channel).subscribe(received);
    assertThat(subscription.ending()).isEmpty();

    Receipt receipt = channel.finishAfter(() -> channel.send(ONE));

    assertFinishes(subscription);
    received.assertGot(List.of(ONE));
    assertThat(receipt.isComplete()).isTrue();
    assertThat(receipt.complete().get(0).departure()).contains(Reason.FINISHED);
  }

  @Test
  void channelWithNoMemberIsCompleteForNobody() throws Exception {
    Channel channel = channel(options());

    assertThat(channel.finishAfter(() -> channel.send(ONE)).isComplete()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"abort", "throw", "open message", "server closed"})
  void channelIsAborted(String how) throws Exception {
    McquicServer server = start(server());
    Channel channel = server.openChannel("test", options().build());
    Subscription subscription = connect(channel).subscribe(received);
    Member member = channel.members().get(0);

    assertThatThrownBy(
            () ->
                channel.finishAfter(
                    () -> {
                      channel.send(ONE);
                      channel.confirm().get();
                      switch (how) {
                        case "abort" -> channel.abort("the disk failed");
                        case "throw" -> throw new InterruptedException();
                        case "open message" -> channel.openMessage();
                        default -> server.close();
                      }
                    }))
        .isInstanceOf(
            how.equals("throw")
                ? InterruptedException.class
                : how.equals("open message") ? IllegalStateException.class : McquicException.class);

    assertFails(subscription, Reason.SENDER_CLOSED);
    if (how.equals("abort")) {
      assertThatThrownBy(subscription::awaitEnd).hasMessageContaining("the disk failed");
    }
    assertThat(member.departure()).contains(Reason.SENDER_CLOSED);
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void closingGivesUpOnAMemberThatLacksData() throws Exception {
    Channel channel = channel(options().maxRate(100_000));
    Subscription subscription = connect(channel).subscribe(received);
    channel.send(new byte[1 << 20]);
    CompletableFuture<Receipt> receipt = channel.confirm();

    channel.close(Duration.ZERO);

    assertFails(subscription, Reason.SENDER_CLOSED);
    assertThat(received.lost).containsExactly(0L);
    assertThat(receipt.get().failed()).hasSize(1).isEqualTo(receipt.get().incomplete());
    assertThatThrownBy(() -> channel.confirm().get()).hasCauseInstanceOf(McquicException.class);
  }

  @Test
  void closingGivesUpOnABusyListenerThatHasEverything() throws Exception {
    Channel channel = channel(options());
    Events events = new Events();
    Subscription subscription =
        connect(McquicClient.builder(channel.link()).onEvent(events)).subscribe(this::blocking);
    for (int i = 0; i < 100; i++) {
      channel.send(ONE);
    }
    while (subscription.stats().messages() < 100) {
      Thread.onSpinWait();
    }
    CompletableFuture<Receipt> receipt = channel.confirm();

    channel.close(Duration.ofMillis(100));
    events.await(Event.Kind.LEFT);
    release.countDown();

    assertFinishes(subscription);
    assertThat(received.rest()).hasSize(100);
    assertThat(receipt.get().failed().get(0).departure()).contains(Reason.SENDER_CLOSED);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void senderRestartsWithoutAHistory(boolean failOnLoss) throws Exception {
    McquicServer first = start(server().token("fixed"));
    Channel channel = first.openChannel("test", options().build());
    UdpRelay relay = closing(new UdpRelay(first.address()));
    BlockingQueue<Object> heard = new LinkedBlockingQueue<>();
    Subscription subscription =
        connect(McquicClient.builder(relay.linkTo(channel)))
            .subscribe(
                "test",
                SubscriptionOptions.builder().failOnLoss(failOnLoss).build(),
                new MessageListener() {
                  @Override
                  public void onMessage(Message message) {
                    heard.add(message.position());
                  }

                  @Override
                  public void onLoss(long from, long count) {
                    heard.add(count + " lost from " + from);
                  }

                  @Override
                  public void onRestart() {
                    heard.add("restart");
                  }
                });
    channel.send(ONE);
    assertThat(heard.take()).isEqualTo(channel.position());
    McquicServer second = start(server().token("fixed"));
    Channel again = second.openChannel("test", options().build());
    again.send(ONE);
    again.send(ONE);
    again.confirm().get();

    first.closeForRestart(LONG);
    relay.pointAt(second.address());

    if (failOnLoss) {
      assertFails(subscription, Reason.SENDER_RESTARTED);
      return;
    }
    assertThat(List.of(heard.take(), heard.take())).containsExactly("restart", "2 lost from 0");
    again.send(ONE);
    assertThat(heard.take()).isEqualTo(again.position());
    assertThat(again.position()).isGreaterThan(channel.position());
    assertThat(again.confirm().get().isComplete()).isFalse();
  }

  @Test
  void connectionIsLostForGood() throws Exception {
    McquicServer server = start(server());
    Channel channel = server.openChannel("test", options().build());
    UdpRelay relay = closing(new UdpRelay(server.address()));
    Subscription subscription =
        connect(McquicClient.builder(relay.linkTo(channel)).reconnectTimeout(Duration.ZERO))
            .subscribe("test", SubscriptionOptions.builder().multicast(false).build(), received);

    relay.setCut(true);

    assertFails(subscription, Reason.CONNECTION_LOST);
  }

  @Test
  void subscriberLeavesAndEveryOpenReceiptNamesIt() throws Exception {
    Channel channel = channel(options());
    Subscription leaving = connect(channel).subscribe(message -> release.await());
    Member member = channel.members().get(0);
    Semaphore turns = new Semaphore(0);
    connect(channel)
        .subscribe(
            message -> {
              turns.acquire();
              // This confirms each message by itself, and not with those that came in one batch.
              message.confirmWhen(CompletableFuture.completedFuture(true));
            });
    List<CompletableFuture<Receipt>> receipts = new ArrayList<>();
    channel.send(ONE);
    turns.release();
    for (int i = 0; i < 3; i++) {
      channel.send(ONE);
      receipts.add(channel.confirm());
    }

    leaving.close();
    release.countDown();

    for (CompletableFuture<Receipt> receipt : receipts) {
      turns.release();
      assertThat(receipt.get().failed()).containsExactly(member);
    }
    Receipt later = channel.confirm().get();
    assertThat(later.failed()).isEmpty();
    assertThat(later.incomplete()).containsExactly(member);
    leaving.awaitEnd();
    assertThat(leaving.ending()).contains(Reason.UNSUBSCRIBED);
    assertThat(member.departure()).contains(Reason.UNSUBSCRIBED);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void listenerOrItsWorkFails(boolean deferred) throws Exception {
    Channel channel = channel(options());
    IOException cause = new IOException("the disk is full");
    Subscription subscription =
        connect(channel)
            .subscribe(
                message -> {
                  if (!deferred) {
                    throw cause;
                  }
                  message.confirmWhen(CompletableFuture.failedFuture(cause));
                });

    Receipt receipt = channel.finishAfter(() -> channel.send(ONE));

    assertFails(subscription, Reason.LISTENER_FAILED);
    assertThatThrownBy(subscription::awaitEnd).hasCause(cause);
    assertThat(receipt.failed().get(0).departure()).contains(Reason.LISTENER_FAILED);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void memberIsRemoved(boolean whileAway) throws Exception {
    McquicServer server = start(server());
    Channel channel = server.openChannel("test", options().build());
    UdpRelay relay = closing(new UdpRelay(server.address()));
    Events events = new Events();
    Subscription subscription =
        connect(McquicClient.builder(relay.linkTo(channel)).onEvent(events))
            .subscribe("test", SubscriptionOptions.builder().multicast(false).build(), received);
    Member member = channel.members().get(0);
    if (whileAway) {
      relay.setCut(true);
      events.await(Event.Kind.DISCONNECTED);
    }

    member.remove();
    relay.setCut(false);

    assertFails(subscription, Reason.REMOVED);
    assertThat(member.departure()).contains(Reason.REMOVED);
  }

  @Test
  void memberIsTooSlow() throws Exception {
    Channel channel = channel(options().bufferSize(256 << 10));
    Subscription slow = connect(channel).subscribe(this::blocking);
    Subscription fast = connect(channel).subscribe(message -> {});
    List<Member> members = channel.members();

    Receipt receipt =
        channel.finishAfter(
            () -> {
              for (int i = 0; i < 60; i++) {
                channel.send(new byte[100_000]);
              }
            });
    release.countDown();

    assertFails(slow, Reason.TOO_SLOW);
    assertFinishes(fast);
    assertThat(receipt.incomplete()).containsExactly(members.get(0));
    assertThat(receipt.complete()).containsExactly(members.get(1));
    assertThat(members.get(0).departure()).contains(Reason.TOO_SLOW);
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 20_000_000})
  void messageIsAbandoned(int size) throws Exception {
    Channel channel = channel(options());
    List<Reason> reads = new CopyOnWriteArrayList<>();
    Subscription told =
        connect(channel)
            .subscribe(
                new MessageListener() {
                  @Override
                  public void onMessage(Message message) throws IOException {
                    try {
                      message.stream().transferTo(OutputStream.nullOutputStream());
                      received.onMessage(message);
                    } catch (McquicException e) {
                      reads.add(e.reason());
                    }
                  }

                  @Override
                  public void onLoss(long first, long count) {
                    received.onLoss(first, count);
                  }
                });
    Subscription strict =
        connect(channel)
            .subscribe(
                "test", SubscriptionOptions.builder().failOnLoss(true).build(), message -> {});
    channel.send(out -> out.write(1));
    CompletableFuture<Receipt> before = channel.confirm();

    assertThatThrownBy(
            () ->
                channel.send(
                    out -> {
                      try (out) {
                        out.write(new byte[size]);
                        throw new IOException("the source broke off");
                      }
                    }))
        .hasMessage("the source broke off");
    Receipt after = channel.finishAfter(() -> channel.send(ONE));

    assertFinishes(told);
    assertThat(received.rest()).extracting(Message::lostBefore).containsExactly(0L, 1L);
    assertThat(received.lost).containsExactly(1L);
    assertThat(reads).isEqualTo(size > 16 << 20 ? List.of(Reason.MESSAGE_LOST) : List.of());
    assertFails(strict, Reason.MESSAGE_LOST);
    assertThat(before.get().complete()).contains(after.confirmed().get(0));
    assertThat(after.complete()).isEmpty();
    assertThat(after.incomplete()).hasSize(2);
  }

  @Test
  void messagesExpireAndTheFlowShowsIt() throws Exception {
    Channel channel = channel(options().timely(Duration.ofMillis(50)).bufferSize(128 << 10));
    CompletableFuture<Flow.Subscription> flow = new CompletableFuture<>();
    CompletableFuture<Boolean> completed = new CompletableFuture<>();
    connect(channel)
        .publisher("test", SubscriptionOptions.builder().build())
        .subscribe(
            new Flow.Subscriber<>() {
              @Override
              public void onSubscribe(Flow.Subscription subscription) {
                flow.complete(subscription);
              }

              @Override
              public void onNext(Message message) {
                received.onMessage(message);
              }

              @Override
              public void onError(Throwable error) {
                completed.completeExceptionally(error);
              }

              @Override
              public void onComplete() {
                completed.complete(true);
              }
            });
    channel.awaitMembers(1, LONG);
    while (channel.members().get(0).stats().lostMessages() == 0) {
      channel.send(new byte[10_000]);
    }

    flow.get().request(Long.MAX_VALUE);
    channel.confirm().get();
    List<Message> got = new ArrayList<>();
    long last;
    do {
      last = channel.send(ONE);
      channel.confirm().get();
      got.addAll(received.rest());
    } while (got.get(got.size() - 1).number() < last);
    Receipt receipt = channel.finishAfter(() -> {});

    completed.get();
    assertThat(got.stream().mapToLong(Message::lostBefore).sum())
        .isPositive()
        .isEqualTo(last + 1 - got.size());
    assertThat(receipt.confirmed()).hasSize(1).isEqualTo(receipt.incomplete());
  }

  @ParameterizedTest
  @EnumSource(
      value = AuthMethod.class,
      names = {"BATCH", "STREAM"})
  void messageWasBegunBeforeTheMemberCame(AuthMethod auth) throws Exception {
    Channel channel =
        channel(options().maxRate(4_000_000).authentication(auth).bufferSize(128 << 10));
    for (int i = 0; i < 100; i++) {
      channel.send(new byte[8000]);
    }
    MessageOutputStream open = channel.openMessage();
    Subscription subscription = connect(channel).subscribe(received);
    open.close();

    Receipt receipt = channel.finishAfter(() -> channel.send(ONE));

    assertFinishes(subscription);
    received.assertGot(List.of(ONE));
    assertThat(subscription.stats().messages()).isEqualTo(1);
    assertThat(receipt.confirmed()).hasSize(1).isEqualTo(receipt.incomplete());
    assertThat(receipt.isComplete()).isFalse();
  }

  @Test
  void executorThatRunsTasksOnTheSpotIsHarmless() throws Exception {
    Channel channel =
        start(server().executor(Runnable::run)).openChannel("test", options().build());
    McquicClient client = connect(McquicClient.builder(channel.link()).executor(Runnable::run));
    client.subscribe(this::blocking);
    channel.send(ONE);
    busy.await();

    Received other = new Received();
    client.subscribe(other);
    channel.send(ONE);

    assertThat(other.next().number()).isEqualTo(1);
    release.countDown();
    assertThat(channel.confirm().get().confirmed()).hasSize(2);
  }

  @Test
  void guideTellsOfEachReasonWhetherToRetry() throws IOException {
    List<String> guide = Files.readAllLines(Path.of("../docs/guide.md"));

    for (Reason reason : Reason.values()) {
      assertThat(guide)
          .filteredOn(line -> line.matches("\\|[^|]*`" + reason + "`[^|]*\\| (Yes|No) \\|.*"))
          .singleElement()
          .asString()
          .contains(reason.isRetryable() ? "| Yes |" : "| No |");
    }
  }
}
