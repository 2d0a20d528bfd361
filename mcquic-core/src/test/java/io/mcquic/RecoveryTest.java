package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Outages, address changes, and senders that die or restart. */
class RecoveryTest extends Loopback {
  private static final SubscriptionOptions UNICAST =
      SubscriptionOptions.builder().multicast(false).build();

  private final Events events = new Events();
  private final Received received = new Received();
  private Channel channel;
  private UdpRelay relay;

  private Subscription subscribeThroughRelay(Duration reconnectTimeout) throws IOException {
    McquicServer server = start(server().token("fixed"));
    channel = server.openChannel("test", options().build());
    relay = closing(new UdpRelay(server.address()));
    return connect(
            McquicClient.builder(relay.linkTo(channel))
                .reconnectTimeout(reconnectTimeout)
                .onEvent(events))
        .subscribe("test", UNICAST, received);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void resumesAfterAnOutageOrAnAddressChange(boolean outage) throws Exception {
    Subscription subscription = subscribeThroughRelay(LONG);
    Member member = channel.members().get(0);
    List<byte[]> sent = new ArrayList<>();
    for (int i = 0; i < 60; i++) {
      if (i == 30) {
        relay.setCut(outage);
        relay.rebind();
      }
      sent.add(bytes(10_000, i));
      channel.send(sent.get(i));
    }

    if (outage) {
      assertThat(events.await(Event.Kind.DISCONNECTED).reason()).isEqualTo(Reason.CONNECTION_LOST);
      relay.setCut(false);
      events.await(Event.Kind.RECONNECTED);
    }

    assertThat(channel.confirm().get().confirmed()).containsExactly(member);
    assertThat(events.has(Event.Kind.DISCONNECTED)).isEqualTo(outage);
    channel.close();
    subscription.awaitEnd();
    received.assertGot(sent);
  }

  @Test
  void aStreamOutlivesAnOutageThatEndsAConnectionWithoutStreams() throws Exception {
    McquicServer server =
        start(server().onStream(stream -> stream.input().transferTo(stream.output())));
    channel = server.openChannel("test", options().build());
    relay = closing(new UdpRelay(server.address()));
    McquicClient client = connect(McquicClient.builder(relay.linkTo(channel)));
    client.subscribe("test", UNICAST, received);
    QuicStream stream = client.openStream();
    stream.output().write(1);
    assertThat(stream.input().read()).isEqualTo(1);
    relay.setCut(true);
    stream.output().write(2);

    // This client is cut off later, so that its giving up shows the outage to be long enough.
    UdpRelay second = closing(new UdpRelay(server.address()));
    connect(McquicClient.builder(second.linkTo(channel)).onEvent(events));
    second.setCut(true);
    events.await(Event.Kind.DISCONNECTED);
    relay.setCut(false);

    assertThat(stream.input().read()).isEqualTo(2);
  }

  @Test
  void theIdleTimeoutEndsAStream() throws Exception {
    McquicServer server =
        start(
            server()
                .idleTimeout(Duration.ofSeconds(2))
                .onStream(stream -> stream.input().transferTo(stream.output())));
    channel = server.openChannel("test", options().build());
    relay = closing(new UdpRelay(server.address()));
    McquicClient client =
        connect(McquicClient.builder(relay.linkTo(channel)).idleTimeout(Duration.ofDays(1)));
    client.subscribe("test", UNICAST, received);
    QuicStream stream = client.openStream();
    relay.setCut(true);

    assertThatThrownBy(() -> stream.input().read()).hasMessageContaining("silent for too long");
  }

  @Test
  void deadSenderEndsTheSubscription() throws Exception {
    Subscription subscription = subscribeThroughRelay(Duration.ZERO);

    relay.setCut(true);

    assertThatThrownBy(subscription::awaitEnd)
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.CONNECTION_LOST);
  }

  @Test
  void senderThatRestartsWithItsIdentityIsFollowedIntoANewEpoch() throws Exception {
    subscribeThroughRelay(LONG);
    channel.send(new byte[] {1});
    assertThat(received.next().number()).isZero();
    McquicServer second = start(server().token("fixed"));
    Channel again = second.openChannel("test", options().build());

    relay.pointAt(second.address());
    events.await(Event.Kind.SENDER_RESTARTED);
    again.send(new byte[] {2});

    Message message = received.next();
    assertThat(message.number()).isZero();
    assertThat(message.bytes()).containsExactly(2);
    assertThat(again.confirm().get().confirmed()).hasSize(1);
  }

  @Test
  void senderThatRestartsWithAnotherCertificateIsReported() throws Exception {
    Subscription subscription = subscribeThroughRelay(LONG);

    relay.pointAt(start(server().identity(Identity.selfSigned())).address());

    assertThatThrownBy(subscription::awaitEnd)
        .hasMessageContaining("new link")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.SENDER_RESTARTED);
  }

  @Test
  void serverThatNeverAnswersIsUnreachable() throws Exception {
    DatagramSocket silent = closing(new DatagramSocket(0, InetAddress.getLoopbackAddress()));
    String link =
        channel(options()).link().replaceFirst(":\\d+/", ":" + silent.getLocalPort() + "/");

    assertThatThrownBy(
            () -> McquicClient.builder(link).connectTimeout(Duration.ofMillis(200)).connect())
        .hasMessageContaining(":" + silent.getLocalPort())
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.UNREACHABLE);
  }

  @Test
  void channelThatIsCutShortIsNotMistakenForFinished() throws Exception {
    Channel slow = channel(options().maxRate(100_000));
    Subscription subscription = connect(slow).subscribe(received);
    slow.send(new byte[1 << 20]);

    slow.close(Duration.ZERO);

    assertThatThrownBy(subscription::awaitEnd)
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.SENDER_CLOSED);
    assertThat(received.lost).containsExactly(0L);
    assertThatThrownBy(() -> slow.send(new byte[1]))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.SENDER_CLOSED);
  }

  @Test
  void rotationsThatWaitForASilentMemberAllGetAnAnswer() throws Exception {
    McquicServer server = start(server());
    channel = server.openChannel("test", options().build());
    relay = closing(new UdpRelay(server.address()));
    listen(McquicClient.builder(relay.linkTo(channel)), SubscriptionOptions.builder(), received);
    relay.setCut(true);

    CompletableFuture<Long> first = channel.rotateKey();
    CompletableFuture<Long> second = channel.rotateKey();

    assertThat(first.get()).isEqualTo(1);
    long inUse = second.get();
    assertThat(inUse).isEqualTo(channel.stats().keyNumber());

    CompletableFuture<Long> cutShort = channel.rotateKey();
    channel.close(Duration.ZERO);

    // On a stalled machine, the wait for the member may run out before the channel is closed.
    Object expected = channel.stats().keyNumber() > inUse ? inUse + 1 : Reason.SENDER_CLOSED;
    assertThat(
            cutShort
                .<Object>handle((number, e) -> e == null ? number : reasonOf(e.getCause()))
                .get())
        .isEqualTo(expected);
  }
}
