package io.mcquic;

import io.mcquic.internal.channel.receiver.ReceiverSettings;
import io.mcquic.internal.client.ClientConfig;
import io.mcquic.internal.client.ClientEndpoint;
import io.mcquic.internal.client.PathOptions;
import io.mcquic.internal.client.Subscriber;
import io.mcquic.internal.runtime.Link;
import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.runtime.Recipient;
import io.mcquic.internal.unicast.ServerTrust;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.KeyStore;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Flow;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The receiving side: a connection to one server, with any number of subscriptions. It reconnects
 * by itself, and resumes them where they stopped.
 *
 * <pre>{@code
 * try (var client = McquicClient.connect(link)) {
 *   client.subscribe("prices", message -> show(message.bytes())).awaitEnd();
 * }
 * }</pre>
 *
 * <p>Thread-safe. All clients of a process share a few event loops. Of the application's code, only
 * a key log and a subscription's authenticators run on them; all else runs on callback threads. The
 * clients' threads are daemons, and end when the last client is closed.
 */
public final class McquicClient implements AutoCloseable {
  private static final SubscriptionOptions DEFAULTS = SubscriptionOptions.builder().build();

  private final ClientConfig config;
  private final ClientEndpoint endpoint;

  private McquicClient(ClientConfig config, ClientEndpoint endpoint) {
    this.config = config;
    this.endpoint = endpoint;
  }

  /** Connects with the default settings. See {@link #builder} and {@link Builder#connect()}. */
  public static McquicClient connect(String link) throws IOException {
    return builder(link).connect();
  }

  /**
   * Starts from the defaults.
   *
   * @param link what {@link Channel#link()} gave; quotes and white space around it are ignored
   * @throws IllegalArgumentException if the link is malformed
   */
  public static Builder builder(String link) {
    return new Builder(Link.parse(link));
  }

  /** Returns the server's address. */
  public InetSocketAddress serverAddress() {
    return endpoint.serverAddress();
  }

  /** Returns the name of the channel in the client's link. */
  public String linkChannel() {
    return config.link().channel();
  }

  /** Subscribes to the channel in the client's link, with the default options. */
  public Subscription subscribe(MessageListener listener) throws IOException {
    return subscribe(linkChannel(), listener);
  }

  /** Subscribes with the default options. */
  public Subscription subscribe(String channel, MessageListener listener) throws IOException {
    return subscribe(channel, DEFAULTS, listener);
  }

  /**
   * Subscribes, and waits until the server has answered. Delivery starts where the options say, by
   * default with the next message that the channel begins. It may start before this returns.
   *
   * @param channel a name, which goes with the token of the client's link; or the link of another
   *     channel of the same server, which brings its own
   * @throws McquicException if the subscription is refused, the server is gone, or the client is
   *     closed
   */
  public Subscription subscribe(
      String channel, SubscriptionOptions options, MessageListener listener) throws IOException {
    return open(
        channel,
        options,
        new ListenerAdapter(Objects.requireNonNull(listener), options.streamAbove()));
  }

  /** Forwards the channel in the client's link, with the default options. */
  public Forwarder forward() throws IOException {
    return forward(linkChannel(), ForwarderOptions.builder().build());
  }

  /**
   * Makes this host a channel's forwarder, and waits until the server has answered.
   *
   * @param channel a name or a link, as for {@link #subscribe(String, SubscriptionOptions,
   *     MessageListener)}
   * @throws McquicException if it is refused, or the sender is of a release without forwarders
   */
  public Forwarder forward(String channel, ForwarderOptions options) throws IOException {
    return new Forwarder(
        join(
            channel,
            DEFAULTS,
            options.paths(),
            new ListenerAdapter(message -> {}, DEFAULTS.streamAbove())));
  }

  /** Returns the subscriptions that have not ended. */
  public List<Subscription> subscriptions() {
    return endpoint.subscribers().stream()
        .filter(each -> !each.onlyForwards())
        .map(Subscription::new)
        .toList();
  }

  /** Returns the forwarders that have not ended. */
  public List<Forwarder> forwarders() {
    return endpoint.subscribers().stream()
        .filter(Subscriber::onlyForwards)
        .map(Forwarder::new)
        .toList();
  }

  /**
   * Has a task run on a callback thread whenever {@link #subscriptions()} or {@link #forwarders()}
   * has changed. Returns what ends that.
   */
  public Runnable onSubscriptionsChanged(Runnable task) {
    return endpoint.onSubscribersChanged(Objects.requireNonNull(task));
  }

  private Subscription open(String channel, SubscriptionOptions options, Recipient recipient)
      throws IOException {
    return new Subscription(join(channel, options, options.paths(), recipient));
  }

  private Subscriber join(
      String channel, SubscriptionOptions options, PathOptions paths, Recipient recipient)
      throws IOException {
    Link own = config.link();
    Link link = Link.isLink(channel) ? Link.parse(channel) : own;
    if (!link.host().equals(own.host())
        || link.port() != own.port()
        || !link.pin().equals(own.pin())) {
      throw new IllegalArgumentException(
          "the link is another server's: connect a client of its own with it");
    }
    String name = Link.isLink(channel) ? link.channel() : Names.checkChannel(channel);
    ReceiverSettings settings = options.toReceiverSettings(link, name, config.endpoint().workers());
    return McquicException.translating(() -> endpoint.subscribe(settings, paths, recipient));
  }

  /**
   * Returns a channel as a publisher, which gives each of its subscribers a subscription of its
   * own. Without demand, messages wait as they do behind a listener that blocks. Losses show in the
   * next message's {@link Message#lostBefore()}, and as {@link Event.Kind#MESSAGES_LOST}. With
   * {@link SubscriptionOptions.Builder#failOnLoss} they end the flow, also if no message follows.
   *
   * <p>{@code onSubscribe} comes on the subscribing thread, and all other signals on a callback
   * thread. A message that is not whole can be read only until {@code onNext} returns. A flow ends
   * as {@link Subscription#done()} does, so closing the client completes it.
   */
  public Flow.Publisher<Message> publisher(String channel, SubscriptionOptions options) {
    int streamAbove = options.streamAbove();
    return subscriber ->
        new FlowSubscription(subscriber, endpoint, streamAbove)
            .start(recipient -> open(channel, options, recipient), channel);
  }

  /**
   * Opens a stream to the server's {@link StreamHandler}. Blocks while too many are open. The
   * server takes streams only after it has admitted a subscription on the present connection.
   *
   * @throws McquicException for {@link Reason#CONNECTION_LOST} while the client is reconnecting, or
   *     for whatever has ended it
   */
  public QuicStream openStream() throws IOException {
    return new QuicStream(McquicException.translating(endpoint::openStream));
  }

  /**
   * Adds a listener beside that of {@link EndpointBuilder#onEvent}, for a part of the application
   * that shares this client. Returns what removes it again.
   */
  public Runnable addEventListener(Consumer<Event> listener) {
    Objects.requireNonNull(listener);
    return endpoint.addListener(event -> listener.accept(new Event(event)));
  }

  /**
   * Connects a new client with this one's link and settings, also after this one has given up or
   * was closed. The new one has no subscriptions, and is the caller's to close.
   *
   * @throws McquicException if the server is unreachable, untrusted or full
   */
  public McquicClient connectAgain() throws IOException {
    return new McquicClient(
        config, McquicException.translating(() -> ClientEndpoint.connect(config)));
  }

  /**
   * Closes the subscriptions and the connection. A callback that does not return in 2 seconds is
   * interrupted, unless it runs on your own executor.
   */
  @Override
  public void close() {
    endpoint.close();
  }

  @Override
  public String toString() {
    return "client of " + Names.of(serverAddress());
  }

  /** Collects a client's settings. Not thread-safe. */
  public static final class Builder extends EndpointBuilder<Builder> {
    private final Link link;
    private @Nullable ServerTrust trust;
    private Duration connectTimeout = Duration.ofSeconds(15);
    private Duration reconnectTimeout = Duration.ofSeconds(60);

    private Builder(Link link) {
      this.link = link;
    }

    @Override
    Builder self() {
      return this;
    }

    /**
     * Checks the server's certificate against this store and the link's host, whether or not the
     * link has a fingerprint. A link without one otherwise goes by the JDK's store.
     */
    public Builder trustStore(KeyStore store) {
      trust = ServerTrust.trustStore(Objects.requireNonNull(store));
      return this;
    }

    /**
     * Sets how long the first connection, and each subscribing, may take. The default is 15
     * seconds.
     */
    public Builder connectTimeout(Duration timeout) {
      connectTimeout = Checks.atLeast("connectTimeout", timeout, Duration.ofMillis(1));
      return this;
    }

    /**
     * Sets how long to try to replace a lost connection. The default is 60 seconds; zero is not at
     * all.
     */
    public Builder reconnectTimeout(Duration timeout) {
      reconnectTimeout = Checks.atLeast("reconnectTimeout", timeout, Duration.ZERO);
      return this;
    }

    /**
     * Connects, and waits until the server has proved who it is.
     *
     * @throws McquicException if the server is unreachable, untrusted or full
     */
    public McquicClient connect() throws IOException {
      boolean pinned = trust == null && link.pin().bytes().length > 0;
      ServerTrust chosen =
          trust != null
              ? trust
              : pinned ? ServerTrust.fingerprint(link.pin().bytes()) : ServerTrust.trustStore(null);
      ClientConfig config =
          new ClientConfig(
              link, chosen, pinned, connectTimeout, reconnectTimeout, endpointConfig());
      return new McquicClient(
          config, McquicException.translating(() -> ClientEndpoint.connect(config)));
    }
  }
}
