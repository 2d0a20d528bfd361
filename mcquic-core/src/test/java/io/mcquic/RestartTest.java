package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A server that closes to come back, and a new run that opens its channel late. */
class RestartTest extends Loopback {
  private final Events events = new Events();
  private final Received received = new Received();

  private McquicServer nextRun(McquicServer earlier) throws IOException {
    return start(server().token("fixed").listen(earlier.address()));
  }

  private Subscription subscribe(Channel channel, Duration patience) throws IOException {
    return connect(McquicClient.builder(channel.link()).reconnectTimeout(patience).onEvent(events))
        .subscribe(received);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void subscriptionGetsAllOfOneRunAndWaitsForTheChannelOfTheNext(boolean timely) throws Exception {
    ChannelOptions options = (timely ? options().timely(LONG) : options()).build();
    McquicServer first = start(server().token("fixed"));
    Channel channel = first.openChannel("test", options);
    Subscription subscription = subscribe(channel, LONG);
    List<byte[]> sent = List.of(bytes(300_000, 1), bytes(1, 2));
    for (byte[] message : sent) {
      channel.send(message);
    }

    first.closeForRestart(LONG);
    first.close();

    received.assertGot(sent);
    assertThat(channel.stats().sentMessages()).isEqualTo(2);
    assertThat(events.await(Event.Kind.DISCONNECTED).detail()).contains("restarting");
    McquicServer second = nextRun(first);
    events.await(Event.Kind.RECONNECTED);
    // The server has dealt with the first request by the time that another client is refused.
    assertThatThrownBy(() -> connect(channel).subscribe(message -> {}))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.UNKNOWN_CHANNEL);
    Channel again = second.openChannel("test", options);
    events.await(Event.Kind.SENDER_RESTARTED);
    again.send(new byte[] {3});
    second.close();

    subscription.awaitEnd();
    received.assertGot(List.of(new byte[] {3}));
  }

  @Test
  void serverThatDoesNotComeBackIsNotMistakenForFinished() throws Exception {
    McquicServer server = start(server());
    Subscription subscription =
        subscribe(server.openChannel("test", options().build()), Duration.ZERO);

    server.closeForRestart(LONG);

    assertThatThrownBy(subscription::awaitEnd)
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.CONNECTION_LOST);
  }

  @Test
  void waitForTheChannelEndsWithTheClientsTimeouts() throws Exception {
    McquicServer first = start(server().token("fixed"));
    McquicServer second = start(server().token("fixed"));
    UdpRelay relay = closing(new UdpRelay(first.address()));
    Subscription subscription =
        connect(
                McquicClient.builder(relay.linkTo(first.openChannel("test", options().build())))
                    .connectTimeout(Duration.ofSeconds(4))
                    .reconnectTimeout(Duration.ofSeconds(3)))
            .subscribe("test", SubscriptionOptions.builder().multicast(false).build(), received);

    relay.pointAt(second.address());
    relay.rebind();

    assertThatThrownBy(subscription::awaitEnd)
        .hasMessageContaining("did not offer the channel 'test' in time")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.UNKNOWN_CHANNEL);
  }

  @Test
  void nobodyWaitsForAChannelThatEndedDuringAnOutage() throws Exception {
    McquicServer server = start(server());
    Channel channel = server.openChannel("test", options().build());
    UdpRelay relay = closing(new UdpRelay(server.address()));
    Subscription subscription =
        connect(McquicClient.builder(relay.linkTo(channel)).onEvent(events))
            .subscribe("test", SubscriptionOptions.builder().multicast(false).build(), received);
    relay.setCut(true);
    events.await(Event.Kind.DISCONNECTED);

    channel.close(Duration.ZERO);
    relay.setCut(false);

    assertThatThrownBy(subscription::awaitEnd).hasMessageContaining("has no channel 'test'");
  }
}
