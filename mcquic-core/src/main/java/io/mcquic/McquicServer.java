package io.mcquic;

import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.runtime.PeerIdentity;
import io.mcquic.internal.server.ServerConfig;
import io.mcquic.internal.server.ServerEndpoint;
import io.mcquic.internal.server.SubscribeRequest;
import io.mcquic.internal.wire.Secret;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The sending side: it accepts receivers' connections, and has any number of channels.
 *
 * <pre>{@code
 * try (var server = McquicServer.builder().listen(4433).start()) {
 *   var prices = server.openChannel("prices");
 *   System.out.println(prices.link());
 *   prices.send(bytes);
 * }
 * }</pre>
 *
 * <p>Thread-safe. One event loop serves all receivers, and the channels send from up to one per
 * core. Of the application's code, only a key log and a channel's authenticator run on those; all
 * else runs on callback threads. The server's threads are daemons, and end with {@link #close()}.
 */
public final class McquicServer implements AutoCloseable {
  private final ServerEndpoint endpoint;

  private McquicServer(ServerEndpoint endpoint) {
    this.endpoint = endpoint;
  }

  /**
   * Starts from the defaults: UDP port 4433 on all addresses, with a certificate made on the spot.
   */
  public static Builder builder() {
    return new Builder();
  }

  /** Returns the address and port on which the server listens. */
  public InetSocketAddress address() {
    return endpoint.address();
  }

  /** Opens a channel with the default options. */
  public Channel openChannel(String name) throws IOException {
    return openChannel(name, ChannelOptions.builder().build());
  }

  /**
   * Opens a channel.
   *
   * @param name up to 255 bytes of UTF-8
   * @throws IllegalStateException if a channel of that name is open
   * @throws McquicException if the server is closed
   */
  public Channel openChannel(String name, ChannelOptions options) throws IOException {
    return new Channel(
        McquicException.translating(
            () -> endpoint.open(Names.checkChannel(name), options.config())));
  }

  /** Returns the channels that are open now. */
  public List<Channel> channels() {
    return endpoint.channels().stream().map(Channel::new).toList();
  }

  /**
   * Has a task run on a callback thread whenever {@link #channels()} has changed. Returns what ends
   * that.
   */
  public Runnable onChannelsChanged(Runnable task) {
    return endpoint.onChannelsChanged(Objects.requireNonNull(task));
  }

  /**
   * Adds a listener beside that of {@link EndpointBuilder#onEvent}, and returns what removes it
   * again.
   */
  public Runnable addEventListener(Consumer<Event> listener) {
    Objects.requireNonNull(listener);
    return endpoint.addListener(event -> listener.accept(new Event(event)));
  }

  /** Returns the server's statistics. */
  public ServerStats stats() {
    return new ServerStats(endpoint.snapshot());
  }

  /** Like {@link #close(Duration)}, with 10 seconds. */
  @Override
  public void close() {
    close(Channel.DEFAULT_LINGER);
  }

  /**
   * Closes all channels as {@link Channel#close(Duration)} does, and then the connections. A
   * callback that does not return in 2 seconds is interrupted, unless it runs on your own executor.
   */
  public void close(Duration linger) {
    endpoint.close(Checks.atLeast("linger", linger, Duration.ZERO), false);
  }

  /**
   * Like {@link #close(Duration)}, but the channels do not end for their receivers. These keep
   * trying for their reconnect timeout, and go on with the next server that has the same address,
   * identity and token. Closing again, as try-with-resources does, changes nothing.
   */
  public void closeForRestart(Duration linger) {
    endpoint.close(Checks.atLeast("linger", linger, Duration.ZERO), true);
  }

  @Override
  public String toString() {
    return "server on " + Names.of(address());
  }

  /** Collects a server's settings. Not thread-safe. */
  public static final class Builder extends EndpointBuilder<Builder> {
    private InetSocketAddress listen = new InetSocketAddress(4433);
    private @Nullable Identity identity;
    private boolean pinInLinks = true;
    private @Nullable String linkHost;
    private @Nullable Secret token;
    private @Nullable Function<SubscribeRequest, Optional<PeerIdentity>> admission;
    private int threads = Runtime.getRuntime().availableProcessors();
    private int maxConnections = 10_000;
    private int maxHandshakes = 2_000;

    private Builder() {}

    @Override
    Builder self() {
      return this;
    }

    /** Listens on a UDP port of all addresses. Port 0 picks a free one. */
    public Builder listen(int port) {
      return listen(new InetSocketAddress(Checks.range("the port", port, 0, 65535)));
    }

    /**
     * Listens on one address, whose interface then carries multicast too. Port 0 picks a free one.
     */
    public Builder listen(InetSocketAddress address) {
      if (Checks.resolved("the address to listen on", address).getAddress().isMulticastAddress()) {
        throw new IllegalArgumentException(
            "listen on an address of this host; a multicast group goes into ChannelOptions");
      }
      listen = address;
      return this;
    }

    /**
     * Sets the certificate and key. With this and a fixed token, links stay valid across restarts.
     */
    public Builder identity(Identity serverIdentity) {
      identity = Objects.requireNonNull(serverIdentity);
      return this;
    }

    /**
     * With false, links carry no fingerprint, and clients check the certificate against their trust
     * store and the link's host. Such links survive the certificate's renewal.
     */
    public Builder fingerprintInLinks(boolean included) {
      pinInLinks = included;
      return this;
    }

    /**
     * Sets the name or address in links. The default is the address listened on, or this host's
     * main one.
     */
    public Builder linkHost(String host) {
      linkHost = Names.checkHost(host);
      return this;
    }

    /**
     * Sets one token for all channels, of up to 768 bytes of UTF-8. By default each has a random
     * one. With an empty token, anybody who knows a channel's name may subscribe.
     */
    public Builder token(String text) {
      token = Names.token(text);
      return this;
    }

    /** Decides who may subscribe, instead of {@link JoinRequest#hasLinkToken()}. */
    public Builder admission(Admission callback) {
      Objects.requireNonNull(callback);
      admission =
          asked ->
              callback.admit(new JoinRequest(asked))
                  ? Optional.of(PeerIdentity.UNKNOWN)
                  : Optional.empty();
      return this;
    }

    /**
     * Like {@link #admission}, which it replaces, but the callback also says who each receiver is.
     */
    public Builder admitPeers(PeerAdmission callback) {
      Objects.requireNonNull(callback);
      admission = asked -> callback.admit(new JoinRequest(asked)).map(Peer::identity);
      return this;
    }

    /**
     * Sets over how many threads the channels are spread. One channel sends from one. The default
     * is the number of cores.
     */
    public Builder threads(int count) {
      threads = Checks.range("threads", count, 1, 1024);
      return this;
    }

    /** Sets how many connections the server takes. The default is 10,000. */
    public Builder maxConnections(int count) {
      maxConnections = Checks.range("maxConnections", count, 1, 1 << 24);
      return this;
    }

    /** Sets how many handshakes may be in progress. The default is 2,000. */
    public Builder maxHandshakes(int count) {
      maxHandshakes = Checks.range("maxHandshakes", count, 1, 1 << 24);
      return this;
    }

    /**
     * Binds the socket and starts to accept connections.
     *
     * @throws IOException if the port is in use, or the address or interface is not this host's
     */
    public McquicServer start() throws IOException {
      if (identity == null && !pinInLinks) {
        throw new IllegalArgumentException(
            "no trust store knows a certificate made on the spot: set an identity, or keep the fingerprint in links");
      }
      Identity own = identity != null ? identity : Identity.selfSigned();
      Secret pin =
          pinInLinks ? new Secret(HexFormat.of().parseHex(own.fingerprint())) : Secret.EMPTY;
      return new McquicServer(
          ServerEndpoint.start(
              new ServerConfig(
                  listen,
                  own.privateKey(),
                  own.chain(),
                  pin,
                  linkHost,
                  token,
                  admission,
                  maxConnections,
                  maxHandshakes,
                  threads,
                  endpointConfig())));
    }
  }
}
