package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.auth.AuthMethod;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;

/** Who gets in, who is trusted, and who is put out. */
class AdmissionTest extends Loopback {
  @Test
  void wrongTokenIsRefusedWithTheReason() throws Exception {
    McquicServer server = start(server());
    Channel channel = server.openChannel("test", options().build());
    McquicClient client = connect(McquicClient.builder(channel.link() + "x"));

    assertThatThrownBy(() -> client.subscribe(message -> {}))
        .hasMessageContaining("token is wrong")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.NOT_ADMITTED);
    assertThat(channel.members()).isEmpty();
    assertThat(server.stats().refusedSubscriptions()).isEqualTo(1);
  }

  @Test
  void wrongFingerprintIsRefusedWithTheReason() throws Exception {
    String link = channel(options()).link().replaceAll("pin=[^/]*", "pin=" + "A".repeat(43));

    assertThatThrownBy(() -> McquicClient.connect(link))
        .hasMessageContaining("fingerprint")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.UNTRUSTED_SERVER);
  }

  @Test
  void linkWithoutFingerprintIsNotTrustedBlindly() throws Exception {
    String link =
        start(server().fingerprintInLinks(false)).openChannel("test", options().build()).link();

    assertThat(link).doesNotContain("pin=");
    assertThatThrownBy(() -> McquicClient.connect(link))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.UNTRUSTED_SERVER);
  }

  @Test
  void tokenOfOneChannelOpensNoOther() throws Exception {
    McquicServer server = start(server());
    McquicClient client = connect(server.openChannel("a", options().build()));
    Channel other = server.openChannel("b", options().build());

    assertThatThrownBy(() -> client.subscribe("b", message -> {}))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.NOT_ADMITTED);
    assertThatThrownBy(() -> client.subscribe("c", message -> {}))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.UNKNOWN_CHANNEL);
    assertThat(client.subscribe(other.link(), message -> {}).channel()).isEqualTo("b");
  }

  @Test
  void callbackSeesTheRequestBeforeAnythingLeaves() throws Exception {
    List<JoinRequest> requests = new CopyOnWriteArrayList<>();
    Channel channel =
        start(
                server()
                    .admission(
                        request -> {
                          requests.add(request);
                          if (request.token().equals("faulty")) {
                            throw new IllegalStateException(
                                "a fault in the callback, for the test");
                          }
                          return request.token().equals("own-token");
                        }))
            .openChannel("test", options().build());
    McquicClient client = connect(channel);

    assertThatThrownBy(() -> client.subscribe(message -> {}))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.NOT_ADMITTED);
    assertThatThrownBy(
            () ->
                client.subscribe(
                    "test", SubscriptionOptions.builder().token("faulty").build(), message -> {}))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.NOT_ADMITTED);
    assertThat(channel.stats().multicastPackets()).isZero();
    client.subscribe(
        "test", SubscriptionOptions.builder().token("own-token").build(), message -> {});

    assertThat(requests).extracting(JoinRequest::hasLinkToken).containsExactly(true, false, false);
    assertThat(requests.get(2).channel()).isEqualTo("test");
    assertThat(requests.get(2).address()).isEqualTo(channel.members().get(0).address());
    assertThat(requests.get(2).toString()).doesNotContain("own-token");
  }

  @Test
  void callbackThatHangsDoesNotHangTheReceiver() throws Exception {
    Semaphore never = new Semaphore(0);
    Channel channel =
        start(
                server()
                    .admission(
                        request -> {
                          never.acquireUninterruptibly();
                          return true;
                        }))
            .openChannel("test", options().build());
    closing(never::release);
    McquicClient client =
        connect(McquicClient.builder(channel.link()).connectTimeout(Duration.ofSeconds(3)));

    assertThatThrownBy(() -> client.subscribe(message -> {}))
        .hasMessageContaining("did not answer");
  }

  @Test
  void unauthenticatedChannelNeedsTheLinkOrTheSettingsToSaySo() throws Exception {
    Channel channel = channel(options().authentication(AuthMethod.NONE));
    McquicClient strict = connect(McquicClient.builder(channel.link().replace("/auth=none", "")));

    assertThatThrownBy(() -> strict.subscribe(message -> {}))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.AUTHENTICATION_REQUIRED);
    Subscription bySettings =
        strict.subscribe(
            "test",
            SubscriptionOptions.builder().allowUnauthenticated(true).build(),
            message -> {});
    Subscription byLink = connect(channel).subscribe(message -> {});

    assertThat(bySettings.stats().isConnected()).isTrue();
    assertThat(byLink.stats().isConnected()).isTrue();
  }

  @Test
  void removedMemberIsToldAndTheOthersGoOnUnderANewKey() throws Exception {
    Channel channel = channel(options());
    Received removed = new Received();
    Received staying = new Received();
    Subscription first = listen(channel, removed);
    listen(channel, staying);

    Member member = channel.members().get(0);
    member.remove();
    channel.send(bytes(50_000, 1));

    assertThatThrownBy(first::awaitEnd).extracting(Loopback::reasonOf).isEqualTo(Reason.REMOVED);
    assertThat(staying.next().bytes()).isEqualTo(bytes(50_000, 1));
    assertThat(removed.rest()).isEmpty();
    assertThat(member.departure()).contains(Reason.REMOVED);
    assertThat(channel.members()).hasSize(1).doesNotContain(member);
    assertThat(channel.stats().keyNumber()).isEqualTo(1);
  }

  @Test
  void limitsRefuseClearly() throws Exception {
    McquicServer server = start(server().maxConnections(1));
    Channel channel = server.openChannel("test", options().maxMembers(1).build());
    McquicClient client = connect(channel);

    assertThatThrownBy(
            () ->
                client.subscribe(
                    "test",
                    SubscriptionOptions.builder().maxBufferSize(1000).build(),
                    message -> {}))
        .hasMessageContaining("maxBufferSize")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.LIMIT_REACHED);
    channel.send(new byte[0]);
    channel.confirm().get();
    client.subscribe(message -> {});

    assertThatThrownBy(() -> McquicClient.connect(channel.link()))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.LIMIT_REACHED);
    assertThat(server.stats().refusedConnections()).isPositive();
  }

  @Test
  void connectionHasALimitOfSubscriptions() throws Exception {
    Channel channel = channel(options());
    McquicClient client = connect(channel);
    SubscriptionOptions unicast = SubscriptionOptions.builder().multicast(false).build();
    for (int i = 0; i < 1024; i++) {
      client.subscribe("test", unicast, message -> {});
    }

    assertThatThrownBy(() -> client.subscribe(message -> {}))
        .hasMessageContaining("1024")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.LIMIT_REACHED);
  }
}
