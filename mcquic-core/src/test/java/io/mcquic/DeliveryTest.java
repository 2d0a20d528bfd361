package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.auth.AuthMethod;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Messages over real multicast sockets. */
class DeliveryTest extends Loopback {
  private static List<byte[]> sendMix(Channel channel) throws IOException {
    List<byte[]> sent = new ArrayList<>();
    for (int size :
        new int[] {0, 1, 100, 1354, 1355, 1356, 70_000, 0, 1 << 20, (1 << 20) + 1, 1_500_000, 5}) {
      sent.add(bytes(size, size));
      channel.send(sent.get(sent.size() - 1));
    }
    return sent;
  }

  @ParameterizedTest
  @CsvSource({
    "BATCH,AES_128_GCM,true",
    "BATCH,CHACHA20_POLY1305,false",
    "NONE,AES_256_GCM,true",
    "PACKET,AES_128_GCM,true",
    "STREAM,AES_128_GCM,true",
    "TAGS,AES_128_GCM,true",
    "AUTO,AES_128_GCM,false"
  })
  void lossyReceiversGetEveryMessageByMulticast(
      AuthMethod method, GroupCipher cipher, boolean nativeSockets) throws Exception {
    ExecutorService pool = Executors.newSingleThreadExecutor();
    closing(pool::shutdown);
    Channel channel =
        start(server().nativeSockets(nativeSockets).signatureWorkers(pool, 1))
            .openChannel("test", options().authentication(method).cipher(cipher).build());
    List<Received> listeners = List.of(new Received(), new Received());
    List<Subscription> subscriptions = new ArrayList<>();
    for (Received listener : listeners) {
      McquicClient.Builder client =
          McquicClient.builder(channel.link())
              .nativeSockets(nativeSockets)
              .signatureWorkers(pool, 1);
      subscriptions.add(
          listen(client, SubscriptionOptions.builder().simulatedLoss(0.03), listener));
    }

    List<byte[]> sent = sendMix(channel);
    long keyNumber = channel.rotateKey().get();
    sent.add(bytes(9000, 1));
    channel.send(bytes(9000, 1));
    Receipt receipt = channel.confirm().get();
    channel.close();

    assertThat(keyNumber).isEqualTo(1);
    assertThat(receipt.confirmed()).hasSize(2);
    assertThat(receipt.failed()).isEmpty();
    for (Subscription subscription : subscriptions) {
      subscription.awaitEnd();
      assertThat(subscription.stats().repairedPackets()).isPositive();
      assertThat(subscription.stats().multicastBytes())
          .isGreaterThan(subscription.stats().unicastBytes());
    }
    listeners.forEach(listener -> listener.assertGot(sent));
    assertThat(receipt.confirmed())
        .allSatisfy(member -> assertThat(member.departure()).contains(Reason.FINISHED));
  }

  @Test
  void receiverThatMulticastNeverReachesIsServedByUnicastAndToldWhy() throws Exception {
    Channel channel = channel(options());
    Events events = new Events();
    Received received = new Received();
    Subscription subscription =
        connect(McquicClient.builder(channel.link()).onEvent(events))
            .subscribe("test", SubscriptionOptions.builder().simulatedLoss(1).build(), received);

    List<byte[]> sent = sendMix(channel);
    Event fallback = events.await(Event.Kind.MOVED_TO_UNICAST);
    channel.close();
    subscription.awaitEnd();

    received.assertGot(sent);
    assertThat(fallback.reason()).isEqualTo(Reason.NO_MULTICAST);
    assertThat(fallback.detail()).contains("TTL", "firewall");
  }

  @Test
  void joiningAndLeavingMidStreamLosesAndDoublesNothing() throws Exception {
    Channel channel = channel(options());
    Events events = new Events();
    Received received = new Received();
    Subscription subscription =
        connect(McquicClient.builder(channel.link()).onEvent(events))
            .subscribe(
                "test",
                SubscriptionOptions.builder().multicast(false).simulatedLoss(0.02).build(),
                received);
    List<byte[]> sent = new ArrayList<>();

    for (int round = 0; round < 4; round++) {
      for (int i = 0; i < 100; i++) {
        sent.add(bytes(4000, sent.size()));
        channel.send(sent.get(sent.size() - 1));
      }
      subscription.setMulticast(round % 2 == 0);
      events.await(round % 2 == 0 ? Event.Kind.MOVED_TO_MULTICAST : Event.Kind.MOVED_TO_UNICAST);
    }
    channel.close();
    subscription.awaitEnd();

    received.assertGot(sent);
  }

  @Test
  void largeMessageIsStreamedOnBothSides() throws Exception {
    Channel channel = channel(options().bufferSize(2 << 20));
    MessageDigest got = MessageDigest.getInstance("SHA-256");
    List<Boolean> whole = new CopyOnWriteArrayList<>();
    Subscription subscription =
        listen(
            McquicClient.builder(channel.link()),
            SubscriptionOptions.builder().streamAbove(1 << 20),
            message -> {
              whole.add(message.isWhole());
              new DigestInputStream(message.stream(), got)
                  .transferTo(OutputStream.nullOutputStream());
            });
    byte[] content = bytes(24 << 20, 3);

    channel.send(new ByteArrayInputStream(content));
    channel.send(new byte[0]);
    channel.close();
    subscription.awaitEnd();

    assertThat(whole).containsExactly(false, true);
    assertThat(got.digest()).isEqualTo(MessageDigest.getInstance("SHA-256").digest(content));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 20_000, 3_000_000})
  void abandonedMessageIsReportedLost(int written) throws Exception {
    Channel channel = channel(options());
    Received received = new Received();
    Subscription subscription = listen(channel, received);

    try (MessageOutputStream out = channel.openMessage()) {
      out.write(new byte[written]);
      assertThatThrownBy(() -> channel.send(new byte[1])).isInstanceOf(IllegalStateException.class);
      out.abort();
    }
    channel.send(new byte[] {7});
    channel.close();
    subscription.awaitEnd();

    assertThat(received.lost).containsExactly(0L);
    assertThat(received.rest())
        .singleElement()
        .satisfies(message -> assertThat(message.bytes()).containsExactly(7));
  }

  @Test
  void lateJoinerStartsAtTheNextMessage() throws Exception {
    Channel channel = channel(options());
    Received received = new Received();
    Subscription subscription;
    try (MessageOutputStream out = channel.openMessage()) {
      out.write(new byte[8 << 20]);
      subscription = listen(channel, received);
      out.write(new byte[100_000]);
    }
    channel.send(new byte[] {1});
    channel.close();
    subscription.awaitEnd();

    assertThat(received.rest()).extracting(Message::number).containsExactly(1L);
    assertThat(received.lost).isEmpty();
  }

  @Test
  void timelyChannelAccountsForEveryMessageOnce() throws Exception {
    Channel channel = channel(options().timely(Duration.ofMillis(1)));
    Received received = new Received();
    Subscription subscription =
        listen(
            McquicClient.builder(channel.link()),
            SubscriptionOptions.builder().ordered(false).simulatedLoss(0.3),
            received);

    for (int i = 0; i < 500; i++) {
      channel.send(bytes(2000, i));
    }
    channel.close();
    subscription.awaitEnd();

    List<Long> accounted = new ArrayList<>(received.lost);
    for (Message message : received.rest()) {
      assertThat(message.bytes()).isEqualTo(bytes(2000, message.number()));
      accounted.add(message.number());
    }
    assertThat(accounted.stream().sorted())
        .containsExactlyElementsOf(LongStream.range(0, 500).boxed().toList());
    assertThat(subscription.stats().lostMessages()).isEqualTo(received.lost.size());
  }

  @Test
  void blockedListenerPushesBackOnItsOwnChannelOnly() throws Exception {
    McquicServer server = start(server());
    Channel blocked = server.openChannel("blocked", options().bufferSize(256 << 10).build());
    Channel free = server.openChannel("free", options().build());
    McquicClient client = connect(blocked);
    CountDownLatch release = new CountDownLatch(1);
    AtomicInteger taken = new AtomicInteger();
    client.subscribe(
        message -> {
          release.await();
          taken.incrementAndGet();
        });
    Received received = new Received();
    client.subscribe(free.link(), received);

    int accepted = 0;
    while (blocked.trySend(new byte[50_000])) {
      accepted++;
      assertThat(accepted).as("messages in bounded buffers").isLessThan(200);
    }
    free.send(new byte[] {9});
    assertThat(received.next().bytes()).containsExactly(9);
    release.countDown();
    blocked.ready().get();
    blocked.confirm().get();

    assertThat(taken).hasValue(accepted);
  }

  @Test
  void slowReceiverIsDroppedWithAReasonThatBothSidesSee() throws Exception {
    Channel channel = channel(options().bufferSize(1 << 20));
    CountDownLatch release = new CountDownLatch(1);
    Subscription slow = listen(channel, message -> release.await());
    Subscription fast = listen(channel, message -> {});

    for (int i = 0; i < 120; i++) {
      channel.send(new byte[100_000]);
    }
    Receipt receipt = channel.confirm().get();
    release.countDown();

    assertThat(fast.stats().messages()).isEqualTo(120);
    assertThat(receipt.failed())
        .singleElement()
        .satisfies(
            member -> {
              assertThat(member.departure()).contains(Reason.TOO_SLOW);
              assertThat(member.stats().unicastReason()).isEqualTo(Reason.SLOW_CONSUMER);
            });
    assertThatThrownBy(slow::awaitEnd).extracting(Loopback::reasonOf).isEqualTo(Reason.TOO_SLOW);
    assertThat(slow.stats().lostMessages()).isPositive();
  }

  @Test
  void listenerThatThrowsEndsItsSubscriptionUnconfirmed() throws Exception {
    Channel channel = channel(options());
    Subscription subscription =
        listen(
            channel,
            message -> {
              throw new IOException("No space left on device");
            });

    channel.send(new byte[1]);

    assertThatThrownBy(subscription::awaitEnd)
        .hasMessageContaining("No space left")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.LISTENER_FAILED);
    assertThat(channel.confirm().get().failed())
        .singleElement()
        .extracting(Member::departure)
        .isEqualTo(Optional.of(Reason.LISTENER_FAILED));
  }

  @Test
  void largeMessageHoldsUpNeitherEarlierConfirmationsNorAListenersFailure() throws Exception {
    Channel channel = channel(options());
    CountDownLatch fail = new CountDownLatch(1);
    Subscription subscription =
        listen(
            McquicClient.builder(channel.link()),
            SubscriptionOptions.builder().streamAbove(1 << 20),
            message -> {
              if (!message.isWhole()) {
                fail.await();
                throw new IOException("halfway");
              }
            });
    channel.send(new byte[1]);
    MessageOutputStream unfinished = channel.openMessage();
    unfinished.write(new byte[2 << 20]);

    assertThat(channel.confirm().get().confirmed()).hasSize(1);
    fail.countDown();

    assertThatThrownBy(subscription::awaitEnd).hasMessageContaining("halfway");
  }

  @Test
  void streamMethodStatesItsLimit() throws Exception {
    Channel channel = channel(options().authentication(AuthMethod.STREAM).bufferSize(1 << 20));
    Received received = new Received();
    listen(channel, received);
    int limit = (int) channel.maxMessageSize();

    assertThatThrownBy(() -> channel.send(new byte[limit + 1]))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(limit + " bytes");
    channel.send(new byte[limit]);

    assertThat(received.next().bytes()).hasSize(limit);
  }
}
