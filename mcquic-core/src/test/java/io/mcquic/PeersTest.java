package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;

/** A peer is one voter, one place and one budget, however often it subscribes. */
class PeersTest extends Loopback {
  private static final StreamHandler ECHO = stream -> stream.input().transferTo(stream.output());

  private static McquicServer.Builder namingByToken() {
    return server()
        .admitPeers(
            request ->
                request.token().equals("stranger")
                    ? Optional.empty()
                    : Optional.of(Peer.named(request.token()).with("role", "viewer")));
  }

  private static Subscription subscribe(McquicClient client, String token, MessageListener listener)
      throws IOException {
    return client.subscribe("test", SubscriptionOptions.builder().token(token).build(), listener);
  }

  @Test
  void peerTakesOnePlaceAndIsRemovedWhole() throws Exception {
    Channel channel =
        start(namingByToken().onStream(ECHO)).openChannel("test", options().maxMembers(2).build());
    List<McquicClient> clients = List.of(connect(channel), connect(channel));
    List<Subscription> mallory = new ArrayList<>();
    for (McquicClient client : clients) {
      mallory.add(subscribe(client, "mallory", message -> {}));
      mallory.add(subscribe(client, "mallory", message -> {}));
    }
    Received received = new Received();
    subscribe(connect(channel), "alice", received);
    assertThatThrownBy(() -> subscribe(connect(channel), "bob", message -> {}))
        .hasMessageContaining("2 members")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.LIMIT_REACHED);
    Member first = channel.members().get(0);
    assertThat(first.peer()).isEqualTo(Peer.named("mallory"));
    assertThat(first.peer().attributes()).containsExactly(Map.entry("role", "viewer"));
    QuicStream open = clients.get(1).openStream();
    open.output().write(1);
    open.output().flush();
    assertThat(open.input().read()).isEqualTo(1);

    first.remove();

    assertThat(channel.members())
        .extracting(member -> member.peer().name())
        .containsExactly("alice");
    for (Subscription subscription : mallory) {
      assertThatThrownBy(subscription::awaitEnd)
          .extracting(Loopback::reasonOf)
          .isEqualTo(Reason.REMOVED);
    }
    assertThatThrownBy(() -> open.input().read()).isInstanceOf(IOException.class);
    channel.send(bytes(10, 1));
    assertThat(received.next().bytes()).isEqualTo(bytes(10, 1));
  }

  @Test
  void withoutANameEachClientIsAPeerAlsoAcrossConnections() throws Exception {
    McquicServer server = start(server());
    Channel channel = server.openChannel("test", options().build());
    UdpRelay relay = closing(new UdpRelay(server.address()));
    Events events = new Events();
    McquicClient client =
        connect(
            McquicClient.builder(relay.linkTo(channel))
                .idleTimeout(Duration.ofSeconds(2))
                .onEvent(events));
    client.subscribe(message -> {});
    relay.setCut(true);
    events.await(Event.Kind.DISCONNECTED);
    relay.setCut(false);
    events.await(Event.Kind.RECONNECTED);
    client.subscribe(message -> {});
    connect(channel).subscribe(message -> {});

    assertThat(channel.members())
        .extracting(member -> member.peer().name())
        .containsExactly("#1", "#1", "#2");
  }

  @Test
  void connectionsOfAPeerAreLimited() throws Exception {
    Channel channel = start(namingByToken()).openChannel("test", options().build());
    for (int i = 0; i < 16; i++) {
      subscribe(connect(channel), "mallory", message -> {});
    }

    assertThatThrownBy(() -> subscribe(connect(channel), "mallory", message -> {}))
        .hasMessageContaining("16 connections");
    assertThat(subscribe(connect(channel), "alice", message -> {}).stats().isConnected()).isTrue();
  }

  @Test
  void strangersQueueDoesNotStandBeforeAnHonestPeer() throws Exception {
    List<String> asked = new CopyOnWriteArrayList<>();
    CountDownLatch refused = new CountDownLatch(5);
    Channel channel =
        start(
                server()
                    .admission(
                        request -> {
                          asked.add(request.token());
                          refused.countDown();
                          return request.hasLinkToken();
                        }))
            .openChannel("test", options().build());
    McquicClient stranger = connect(channel);
    McquicClient honest = connect(channel);
    ExecutorService threads = Executors.newCachedThreadPool();
    closing(threads::shutdownNow);
    for (int i = 0; i < 30; i++) {
      var unused = threads.submit(() -> subscribe(stranger, "guess", message -> {}));
    }
    refused.await();

    honest.subscribe(message -> {});

    assertThat(asked.stream().takeWhile("guess"::equals)).hasSizeBetween(5, 15);
    assertThat(channel.members()).hasSize(1);
  }
}
