package io.mcquic.internal.unicast;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.unicast.HandshakeException.Kind;
import io.mcquic.internal.unicast.connection.ConnectionDriver;
import io.mcquic.internal.unicast.connection.ConnectionScheduler;
import io.mcquic.internal.unicast.handshake.ClientHandshake;
import io.mcquic.internal.unicast.path.NetworkPath;
import io.mcquic.internal.unicast.seam.KwikLog;
import io.mcquic.internal.wire.PeerText;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes one QUIC connection. For the event loop's thread only, unless a member says otherwise. */
public final class UnicastClient {
  private final ClientSettings settings;
  private final InetSocketAddress server;
  private final ConnectionScheduler scheduler;
  private final DatagramSink sink;
  private final Function<Connection, ConnectionHandler> connected;
  private final CompletableFuture<Connection> result = new CompletableFuture<>();
  private @Nullable ClientHandshake connection;
  private boolean closed;

  /**
   * For any thread.
   *
   * @param connected called when the handshake is complete, before any frame or stream arrives
   */
  public UnicastClient(
      ClientSettings settings,
      InetSocketAddress server,
      ScheduledExecutorService loop,
      DatagramSink sink,
      Function<Connection, ConnectionHandler> connected) {
    this(settings, server, new ConnectionScheduler(loop), sink, connected);
  }

  UnicastClient(
      ClientSettings settings,
      InetSocketAddress server,
      ConnectionScheduler scheduler,
      DatagramSink sink,
      Function<Connection, ConnectionHandler> connected) {
    TransportLimits.requireTimeout(settings.handshakeTimeout(), "the handshake timeout");
    TransportLimits.requireTimeout(settings.idleTimeout(), "the idle timeout");
    if (server.isUnresolved()) {
      throw new IllegalArgumentException("the server's address is not resolved: " + server);
    }
    this.settings = settings;
    this.server = server;
    this.scheduler = scheduler;
    this.sink = sink;
    this.connected = connected;
  }

  /** Starts the handshake, from any thread. The future fails with a {@link HandshakeException}. */
  public CompletableFuture<Connection> connect() {
    if (!scheduler.execute(this::start)) {
      fail(Kind.OTHER, "the event loop is shut down");
    }
    return result;
  }

  private void start() {
    if (closed || connection != null) {
      return;
    }
    try {
      ClientHandshake started =
          new ClientHandshake(
              settings, new NetworkPath(server, sink, true), scheduler, new Events());
      started.start();
      connection = started;
    } catch (IOException | RuntimeException e) {
      KwikLog.INSTANCE.error("Cannot start a handshake", e);
      fail(Kind.OTHER, "cannot connect to " + name() + ": " + e.getMessage());
    }
  }

  /** Takes a datagram, which need only be valid during the call. */
  public void receive(ByteBuffer datagram, InetSocketAddress from) {
    if (connection != null && !closed && from.equals(server)) {
      connection.receive(datagram);
    }
  }

  /** Tells the server at once, ends the connection and cancels its timer. */
  public void close() {
    fail(Kind.OTHER, "closed while connecting to " + name());
    closed = true;
    if (connection != null) {
      connection.driver().shutDown("the client is closed");
      scheduler.flush();
    }
  }

  private void fail(Kind kind, String message) {
    if (!result.isDone()) {
      // The message can quote the server's certificate.
      result.completeExceptionally(new HandshakeException(kind, PeerText.printable(message)));
    }
  }

  private String name() {
    String host = settings.host();
    return (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host)
        + ":"
        + server.getPort();
  }

  private final class Events implements ConnectionDriver.Owner {
    @Override
    public ConnectionHandler onEstablished(ConnectionDriver driver, Connection established) {
      ConnectionHandler handler = connected.apply(established);
      // In a task of its own, so that whatever depends on the future runs outside of kwik.
      scheduler.execute(() -> result.complete(established));
      return handler;
    }

    @Override
    public void onEnded(ConnectionDriver driver, CloseReason reason) {
      String distrust = connection == null ? null : connection.distrust();
      if (distrust != null) {
        fail(Kind.UNTRUSTED_SERVER, "the server at " + name() + " is not trusted: " + distrust);
      } else if (reason.timedOut()) {
        String what =
            driver.heardFromPeer()
                ? "the handshake with " + name() + " did not finish"
                : "no answer from " + name();
        fail(Kind.TIMEOUT, what + " within " + settings.handshakeTimeout().toMillis() + " ms");
      } else if (driver.wasClosedWith(TransportErrorCode.CONNECTION_REFUSED)) {
        fail(Kind.REFUSED, "the server at " + name() + " refused the connection: " + reason.text());
      } else {
        // These two come from a server that is closing, or has restarted since its Retry.
        boolean passing =
            driver.wasClosedWith(TransportErrorCode.NO_ERROR)
                || driver.wasClosedWith(TransportErrorCode.INVALID_TOKEN);
        fail(
            passing ? Kind.OTHER : Kind.INCOMPATIBLE,
            "the handshake with " + name() + " failed: " + reason.text());
      }
    }

    @Override
    public void onGone(ConnectionDriver driver) {
      closed = true;
    }
  }
}
