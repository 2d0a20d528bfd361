package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.wire.Cause;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.management.ManagementFactory;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Starting, misconfiguring and closing. */
class LifecycleTest extends Loopback {
  private static List<String> ourThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .map(Thread::getName)
        .filter(name -> name.startsWith("mcquic") || name.contains("EventExecutor"))
        .toList();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void closingLeavesNoThread(boolean nativeSockets) throws Exception {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    Received received = new Received();
    try (McquicServer server = server().nativeSockets(nativeSockets).onEvent(event -> {}).start()) {
      Channel channel = server.openChannel("test", options().build());
      try (McquicClient client =
          McquicClient.builder(channel.link()).nativeSockets(nativeSockets).connect()) {
        client.subscribe(received);
        channel.send(new byte[100_000]);
        received.next();
        assertThat(ourThreads()).isNotEmpty();
      }
    }

    assertThat(Thread.getAllStackTraces().keySet()).isSubsetOf(before);
  }

  @Test
  void listenerMayCloseItsClientAndStillConfirms() throws Exception {
    Channel channel = channel(options());
    McquicClient client = connect(channel);
    Subscription subscription = client.subscribe(message -> client.close());

    channel.send(new byte[1]);

    subscription.awaitEnd();
    assertThat(channel.confirm().get().confirmed()).hasSize(1);
    assertThat(subscription.stats().messages()).isEqualTo(1);
  }

  @Test
  void callbacksRunOnTheGivenExecutor() throws Exception {
    ExecutorService executor =
        Executors.newSingleThreadExecutor(task -> new Thread(task, "theirs"));
    closing(executor::shutdown);
    Channel channel = channel(options());
    CompletableFuture<String> thread = new CompletableFuture<>();
    connect(McquicClient.builder(channel.link()).executor(executor))
        .subscribe(message -> thread.complete(Thread.currentThread().getName()));

    channel.send(new byte[1]);

    assertThat(thread.get()).isEqualTo("theirs");
  }

  @Test
  void closingDeliversWhatIsQueuedHoweverLongTheProcessHasRun() throws Exception {
    Channel channel = channel(options().maxRate(8_000_000));
    Received received = new Received();
    Subscription subscription = listen(channel, received);
    // A linger time that has passed since the library's clock began, but not since the last
    // progress.
    Duration linger = Duration.ofMillis(ManagementFactory.getRuntimeMXBean().getUptime() / 2);
    List<byte[]> sent = Collections.nCopies(8, bytes(100_000, 1));
    for (byte[] message : sent) {
      channel.send(message);
    }

    channel.close(linger);

    subscription.awaitEnd();
    received.assertGot(sent);
  }

  @Test
  void clientOfAServerThatHasClosedDoesNotTryToReconnect() throws Exception {
    McquicServer server = start(server());
    McquicClient client = connect(server.openChannel("test", options().build()));
    client.subscribe(message -> {});

    server.close();

    assertThatThrownBy(() -> client.subscribe(message -> {}))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.SENDER_CLOSED);
    assertThatThrownBy(client::openStream)
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.SENDER_CLOSED);
  }

  @Test
  void interruptEndsABlockedSend() throws Exception {
    Channel channel = channel(options().maxRate(64_000));
    Thread.currentThread().interrupt();

    assertThatThrownBy(() -> channel.send(new byte[8 << 20]))
        .isInstanceOf(InterruptedIOException.class);
    assertThat(Thread.interrupted()).isTrue();
  }

  @Test
  void interruptEndsTheWaitForTheRestOfALargeMessage() throws Exception {
    Channel channel = channel(options());
    Subscription subscription =
        listen(
            McquicClient.builder(channel.link()),
            SubscriptionOptions.builder().streamAbove(1 << 20),
            message -> {
              Thread.currentThread().interrupt();
              message.stream().readAllBytes();
            });

    channel.openMessage().write(new byte[2 << 20]);

    assertThatThrownBy(subscription::awaitEnd).hasCauseInstanceOf(InterruptedIOException.class);
  }

  @Test
  void junkAndAnotherSenderOnTheGroupAreDroppedAndCounted() throws Exception {
    McquicServer server = start(server());
    Channel ours = server.openChannel("test", options().build());
    Channel theirs = start(server()).openChannel("test", options().group(ours.group()).build());
    Received received = new Received();
    Subscription subscription = listen(ours, received);
    listen(theirs, message -> {});
    try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      socket.send(new DatagramPacket(bytes(1300, 1), 1300, server.address()));
    }

    theirs.send(bytes(30_000, 1));
    theirs.confirm().get();
    ours.send(bytes(30_000, 2));

    assertThat(received.next().bytes()).isEqualTo(bytes(30_000, 2));
    assertThat(subscription.stats().drops(DropCause.FOREIGN)).isPositive();
    assertThat(server.stats().junkDatagrams()).isPositive();
  }

  @Test
  void badSettingsNameTheirFix() throws Exception {
    McquicServer server = start(server());
    server.openChannel("test", options().build());

    assertThatThrownBy(() -> server().listen(server.address()).start())
        .isInstanceOf(IOException.class)
        .hasMessageContaining("in use");
    assertThatThrownBy(() -> server().multicastInterface("nope0").start())
        .isInstanceOf(IOException.class)
        .hasMessageContaining("nope0");
    assertThatThrownBy(() -> server.openChannel("test")).isInstanceOf(IllegalStateException.class);
    assertThatThrownBy(() -> server.openChannel("a\nb")).hasMessageContaining("control characters");
    assertThatThrownBy(
            () -> options().group(new InetSocketAddress(InetAddress.getLoopbackAddress(), 5000)))
        .hasMessageContaining("not a multicast group");
    assertThatThrownBy(() -> options().packetSize(100)).hasMessageContaining("from 576");
    assertThatThrownBy(() -> options().proactiveRepair(true).build())
        .hasMessageContaining("timely");
    assertThatThrownBy(() -> SubscriptionOptions.builder().simulatedLoss(5))
        .hasMessageContaining("0.05 is 5%");
  }

  @Test
  void internalEnumsHaveTheirPublicTwins() {
    assertThat(Arrays.toString(Reason.values())).isEqualTo(Arrays.toString(Cause.values()));
    assertThat(Arrays.toString(Event.Kind.values())).isEqualTo(Arrays.toString(EventKind.values()));
    assertThat(Arrays.toString(DropCause.values())).isEqualTo(Arrays.toString(Drop.values()));
  }

  @Test
  void closedServerAndClientRefuseWithTheReason() throws Exception {
    McquicServer server = start(server());
    McquicClient client = connect(server.openChannel("test", options().build()));

    client.close();
    server.close();

    assertThatThrownBy(() -> client.subscribe(message -> {}))
        .hasMessage("the client is closed")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.UNSUBSCRIBED);
    assertThatThrownBy(() -> server.openChannel("another"))
        .hasMessage("the server is closed")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.SENDER_CLOSED);
  }
}
