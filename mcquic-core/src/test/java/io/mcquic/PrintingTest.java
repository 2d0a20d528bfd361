package io.mcquic;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.auth.Ed25519Authenticator;
import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What the API's objects and exceptions show to people. */
class PrintingTest extends Loopback {
  private static final String TOKEN = "s3cret-token";

  /** Returns "name=value" for each public accessor. */
  private static List<String> valuesOf(Object stats) throws ReflectiveOperationException {
    List<String> values = new ArrayList<>();
    for (Method method : stats.getClass().getDeclaredMethods()) {
      if (Modifier.isPublic(method.getModifiers())
          && method.getParameterCount() == 0
          && !method.getName().equals("toString")) {
        String name = method.getName().replaceFirst("^is", "");
        Object value = method.invoke(stats);
        values.add(
            Character.toLowerCase(name.charAt(0))
                + name.substring(1)
                + "="
                + (value instanceof Optional<?> present ? present.orElseThrow() : value));
      }
    }
    return values;
  }

  @Test
  void statisticsListExactlyTheirPublicValues() throws Exception {
    McquicServer server = start(server());
    Channel channel = server.openChannel("test", options().build());
    Subscription subscription = listen(channel, message -> {});
    channel.send(new byte[50_000]);
    Member member = channel.confirm().get().confirmed().get(0);
    SubscriptionStats received = subscription.stats();

    for (Object stats : List.of(server.stats(), channel.stats(), member.stats(), received)) {
      String start = stats.getClass().getSimpleName() + "[";
      String text = stats.toString().replaceFirst(", drops=\\{.*}", "");
      assertThat(text).startsWith(start).endsWith("]");
      assertThat(text.substring(start.length(), text.length() - 1).split(", "))
          .containsExactlyInAnyOrderElementsOf(valuesOf(stats));
    }
    for (DropCause cause : DropCause.values()) {
      assertThat(received.toString()).contains(cause + "=" + received.drops(cause));
    }
  }

  @Test
  void nothingButTheLinkShowsASecretAndNothingAnInternalName() throws Exception {
    Events events = new Events();
    CompletableFuture<JoinRequest> request = new CompletableFuture<>();
    McquicServer.Builder serverBuilder =
        server().token(TOKEN).onEvent(events).admission(request::complete);
    McquicServer server = start(serverBuilder);
    ChannelOptions.Builder sending =
        options().token(TOKEN).authenticator(Ed25519Authenticator.generate());
    Channel channel = server.openChannel("test", sending.build());
    McquicClient.Builder clientBuilder = McquicClient.builder(channel.link());
    McquicClient client = connect(clientBuilder);
    SubscriptionOptions.Builder receiving = SubscriptionOptions.builder().token(TOKEN);
    Received received = new Received();
    Subscription subscription = client.subscribe("test", receiving.build(), received);
    Member member = channel.members().get(0);
    channel.send(channel.link().getBytes(UTF_8));
    Event joined = events.await(Event.Kind.JOINED);

    assertThat(channel.link()).contains(TOKEN);
    assertThat(joined).hasToString("test: " + member + ": JOINED");
    assertThat(
            List.of(
                IDENTITY,
                serverBuilder,
                server,
                server.stats(),
                request.get(),
                sending,
                sending.build(),
                channel,
                channel.stats(),
                channel.confirm().get(),
                channel.openMessage(),
                member,
                member.stats(),
                clientBuilder,
                client,
                client.openStream(),
                receiving,
                receiving.build(),
                subscription,
                subscription.stats(),
                received.next(),
                joined))
        .extracting(Object::toString)
        .allSatisfy(
            text ->
                assertThat(text)
                    .doesNotContain(TOKEN, "internal", "Snapshot", "Config", "Notice", "Handle"));
  }

  @Test
  void failureIsOneLineWhateverItQuotes() throws Exception {
    Channel channel = channel(options());
    IOException thrown = new IOException("first\nsecond");
    Subscription subscription =
        connect(channel)
            .subscribe(
                message -> {
                  throw thrown;
                });

    channel.send(new byte[1]);

    assertThatThrownBy(subscription::awaitEnd)
        .hasMessage("the listener failed: java.io.IOException: first?second")
        .hasCause(thrown);
  }
}
