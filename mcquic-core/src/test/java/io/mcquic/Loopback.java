package io.mcquic;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterEach;

/** Servers and clients on the loopback interface, which are closed after each test. */
abstract class Loopback {
  static final Identity IDENTITY = Identity.selfSigned();
  static final Duration LONG = Duration.ofSeconds(60);

  private final Deque<AutoCloseable> open = new ArrayDeque<>();

  static McquicServer.Builder server() {
    return McquicServer.builder()
        .listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
        .identity(IDENTITY);
  }

  static ChannelOptions.Builder options() {
    return ChannelOptions.builder().ttl(0);
  }

  static byte[] bytes(int length, long seed) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  static Reason reasonOf(Throwable thrown) {
    return ((McquicException) thrown).reason();
  }

  McquicServer start(McquicServer.Builder builder) throws IOException {
    McquicServer server = builder.start();
    open.push(() -> server.close(Duration.ZERO));
    return server;
  }

  Channel channel(ChannelOptions.Builder options) throws IOException {
    return start(server()).openChannel("test", options.build());
  }

  McquicClient connect(McquicClient.Builder builder) throws IOException {
    return closing(builder.connect());
  }

  McquicClient connect(Channel channel) throws IOException {
    return connect(McquicClient.builder(channel.link()));
  }

  <T extends AutoCloseable> T closing(T resource) {
    open.push(resource);
    return resource;
  }

  /** Subscribes a new client, and waits until multicast reaches it. */
  Subscription listen(
      McquicClient.Builder builder, SubscriptionOptions.Builder options, MessageListener listener)
      throws Exception {
    Events events = new Events();
    McquicClient client = connect(builder.onEvent(events));
    Subscription subscription = client.subscribe(client.linkChannel(), options.build(), listener);
    events.await(Event.Kind.MOVED_TO_MULTICAST);
    return subscription;
  }

  Subscription listen(Channel channel, MessageListener listener) throws Exception {
    return listen(McquicClient.builder(channel.link()), SubscriptionOptions.builder(), listener);
  }

  @AfterEach
  void closeAll() throws Exception {
    while (!open.isEmpty()) {
      open.pop().close();
    }
  }
}
