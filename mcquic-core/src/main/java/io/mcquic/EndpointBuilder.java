package io.mcquic;

import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.runtime.EndpointConfig;
import io.mcquic.internal.runtime.EndpointEvent;
import io.mcquic.internal.runtime.PeerStream;
import io.mcquic.internal.runtime.PooledWorkers;
import io.mcquic.internal.runtime.WayChange;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The settings that servers and clients share. Setters refuse bad values with {@link
 * IllegalArgumentException}. Not thread-safe.
 *
 * @param <B> the builder itself
 */
public abstract sealed class EndpointBuilder<B extends EndpointBuilder<B>>
    permits McquicServer.Builder, McquicClient.Builder {
  private static final Logger LOG = LoggerFactory.getLogger(StreamHandler.class);

  private @Nullable String multicastInterface;
  private int socketBufferSize = 4 << 20;
  private boolean nativeSockets = !"false".equals(System.getProperty("io.mcquic.nativeSockets"));
  private Duration idleTimeout = Duration.ofSeconds(15);
  private @Nullable Executor executor;
  private Workers workers = Workers.INLINE;
  private @Nullable Consumer<EndpointEvent> events;
  private @Nullable Consumer<WayChange> ways;
  private @Nullable Consumer<PeerStream> streams;
  private @Nullable Consumer<String> keyLog;

  EndpointBuilder() {}

  abstract B self();

  /**
   * Sets the interface for multicast, by name or address. The default is the one that has a
   * server's address, and at a client the one that leads to the sender.
   */
  public B multicastInterface(String nameOrAddress) {
    multicastInterface = Objects.requireNonNull(nameOrAddress);
    return self();
  }

  /** Sets the buffer to ask of each socket. The default, 4 MiB, rides out 30 ms at 1 Gbit/s. */
  public B socketBufferSize(int bytes) {
    socketBufferSize = Checks.range("the socket buffer size", bytes, 16 << 10, 1 << 29);
    return self();
  }

  /**
   * With false, uses the JDK's sockets also on Linux. They are slower, but need no native library.
   * The system property {@code io.mcquic.nativeSockets=false} makes that the default.
   */
  public B nativeSockets(boolean enabled) {
    nativeSockets = enabled;
    return self();
  }

  /**
   * Sets how long a connection, and so its streams, outlives the last packet from its peer. The
   * lesser of the two sides' settings holds. The default is 15 seconds, and the least 2.
   */
  public B idleTimeout(Duration timeout) {
    idleTimeout = Checks.atLeast("the idle timeout", timeout, Duration.ofSeconds(2));
    return self();
  }

  /**
   * Runs listeners, handlers and futures on this executor, instead of on threads made as needed. It
   * needs a thread for each callback that may block at one time. A task that it refuses, or would
   * run on the calling thread, gets a thread of the library's. It is not shut down on closing.
   */
  public B executor(Executor callbacks) {
    executor = Objects.requireNonNull(callbacks);
    return self();
  }

  /**
   * Lets so many of an executor's threads help to sign or verify. That pays under the packet
   * method, which has a signature in every packet.
   */
  public B signatureWorkers(Executor pool, int threads) {
    workers =
        new PooledWorkers(
            Objects.requireNonNull(pool), Checks.range("the number of threads", threads, 1, 64));
    return self();
  }

  /** Sets who hears of events. Calls come one at a time, in order, on a callback thread. */
  public B onEvent(Consumer<Event> listener) {
    Objects.requireNonNull(listener);
    events = event -> listener.accept(new Event(event));
    return self();
  }

  /**
   * Sets who hears of each change of {@link Delivery}, however brief. Calls take turns with those
   * of {@link #onEvent}.
   */
  public B onDeliveryChange(Consumer<DeliveryChange> listener) {
    Objects.requireNonNull(listener);
    ways = change -> listener.accept(new DeliveryChange(change));
    return self();
  }

  /**
   * Sets who serves the peer's streams. Without a handler they are refused. A server also refuses
   * those of a connection on which no subscription has been admitted.
   */
  public B onStream(StreamHandler handler) {
    Objects.requireNonNull(handler);
    streams = stream -> serve(handler, new QuicStream(stream));
    return self();
  }

  private static void serve(StreamHandler handler, QuicStream stream) {
    boolean served = false;
    try {
      handler.handle(stream);
      stream.close();
      served = true;
    } catch (IOException e) {
      LOG.debug("A stream of {} broke off", stream.remoteAddress(), e);
    } catch (Exception e) {
      LOG.warn("The handler of a stream of {} failed", stream.remoteAddress(), e);
    } finally {
      if (!served) {
        stream.abort();
      }
    }
  }

  /**
   * For debugging: passes each TLS secret on as a line of an NSS key log, which Wireshark reads.
   * The lines unlock everything, group keys included. Calls come on the event loop, and must be
   * quick.
   */
  public B keyLog(Consumer<String> lines) {
    keyLog = Objects.requireNonNull(lines);
    return self();
  }

  EndpointConfig endpointConfig() {
    return new EndpointConfig(
        multicastInterface,
        socketBufferSize,
        !nativeSockets,
        executor,
        workers,
        events,
        ways,
        streams,
        keyLog,
        idleTimeout);
  }
}
