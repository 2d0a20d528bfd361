package io.mcquic.internal.unicast.connection;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.unicast.CloseReason;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.ConnectionHandler;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.unicast.frame.EncodedFrame;
import io.mcquic.internal.unicast.frame.ExtensionFrame;
import io.mcquic.internal.unicast.path.NetworkPath;
import io.mcquic.internal.unicast.seam.KwikLog;
import io.mcquic.internal.unicast.stream.StreamState;
import io.mcquic.internal.unicast.stream.Streams;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A connection as its user sees it: joins the handler and the streams to a {@link
 * ConnectionDriver}.
 */
final class EstablishedConnection implements Connection, Streams.Carrier {
  private final ConnectionDriver driver;
  private final boolean multicast;
  private final long idleTimeoutNanos;
  private final Streams streams;
  private @Nullable ConnectionHandler handler;
  private boolean pulling;

  /** How many bytes the streams have had beyond the pulled frames, while both had something. */
  private int streamsAhead;

  EstablishedConnection(ConnectionDriver driver, Role role, NegotiatedParameters negotiated) {
    this.driver = driver;
    multicast = negotiated.multicast();
    idleTimeoutNanos = negotiated.idleTimeoutNanos();
    streams =
        new Streams(
            this,
            role,
            negotiated.own().getTransportParameters(),
            negotiated.peer().getTransportParameters());
  }

  void start(Function<Connection, ConnectionHandler> factory) {
    try {
      handler = Objects.requireNonNull(factory.apply(this), "no handler");
    } catch (RuntimeException e) {
      onHandlerFailure(e);
    }
  }

  /** Returns false for a frame that is kwik's to process. */
  boolean onFrame(QuicFrame frame) throws TransportError {
    if (!(frame instanceof ExtensionFrame extension)) {
      return streams.onFrame(frame);
    }
    if (!multicast) {
      throw new TransportError(
          TransportErrorCode.FRAME_ENCODING_ERROR, "multicast was not negotiated");
    }
    tell(user -> user.onFrame(extension.type(), extension.body()));
    return true;
  }

  void wakeReaders() {
    streams.wakeReaders();
  }

  void onEnded(CloseReason reason) {
    streams.close(
        reason.text().isEmpty()
            ? "the connection is closed"
            : "the connection is closed: " + reason.text());
    ConnectionHandler last = handler;
    handler = null;
    try {
      if (last != null) {
        last.onClosed(reason);
      }
    } catch (RuntimeException e) {
      KwikLog.INSTANCE.fault("A handler failed on the end of its connection", e);
    }
  }

  private void tell(Consumer<ConnectionHandler> call) {
    try {
      if (handler != null && driver.isOpen()) {
        call.accept(handler);
      }
    } catch (RuntimeException e) {
      onHandlerFailure(e);
    }
  }

  private void onHandlerFailure(RuntimeException cause) {
    KwikLog.INSTANCE.error("A handler refused its connection", cause);
    driver.onViolation(
        new TransportError(
            TransportErrorCode.PROTOCOL_VIOLATION,
            Objects.requireNonNullElse(cause.getMessage(), cause.getClass().getName())));
  }

  boolean hasData() {
    return pulling || streams.hasData();
  }

  /** Pulled frames and streams take turns. */
  @Nullable QuicFrame next(int maxBytes) {
    boolean streamsFirst = streamsAhead <= 0;
    QuicFrame frame = streamsFirst ? streams.next(maxBytes) : pull(maxBytes);
    if (frame == null) {
      return streamsFirst ? pull(maxBytes) : streams.next(maxBytes);
    }
    streamsAhead += streamsFirst ? frame.getFrameLength() : -frame.getFrameLength();
    return frame;
  }

  private @Nullable QuicFrame pull(int maxBytes) {
    boolean asked = pulling;
    // Cleared first, so that a request made during the call is kept.
    pulling = false;
    if (!asked || handler == null || !driver.isOpen()) {
      return null;
    }
    try {
      byte[] frame = handler.pull(maxBytes);
      if (frame == null) {
        return null;
      }
      requireSize(frame, maxBytes);
      pulling = true;
      return new EncodedFrame(frame, true);
    } catch (RuntimeException e) {
      onHandlerFailure(e);
      return null;
    }
  }

  @Override
  public void send(QuicFrame frame) {
    driver.sendReliably(frame);
  }

  @Override
  public void execute(Runnable task) {
    driver.execute(task);
  }

  @Override
  public void onPeerStream(StreamState stream) {
    tell(user -> user.onStream(stream));
  }

  @Override
  public InetSocketAddress remoteAddress() {
    return driver.peer();
  }

  @Override
  public NetworkPath validatedPath() {
    return driver.validatedPath();
  }

  @Override
  public boolean multicastNegotiated() {
    return multicast;
  }

  @Override
  public long smoothedRttNanos() {
    return driver.rtt().smoothedNanos();
  }

  @Override
  public long minRttNanos() {
    return driver.rtt().minimumNanos();
  }

  @Override
  public long lastReceivedNanos() {
    return driver.lastReceivedNanoTime();
  }

  @Override
  public void sendReliable(byte[] frame) {
    requireMulticast();
    requireSize(frame, MAX_FRAME_BYTES);
    driver.sendReliably(new EncodedFrame(frame, true));
  }

  @Override
  public void sendFeedback(byte[] frame) {
    requireMulticast();
    requireSize(frame, MAX_FRAME_BYTES);
    driver.sendOnce(new EncodedFrame(frame, false));
  }

  @Override
  public void requestPull() {
    requireMulticast();
    if (!pulling) {
      pulling = true;
      driver.wake();
    }
  }

  @Override
  public void ping() {
    driver.ping();
  }

  @Override
  public long idleTimeoutNanos() {
    return idleTimeoutNanos;
  }

  @Override
  public boolean hasStreams() {
    return streams.anyOpen();
  }

  private void requireMulticast() {
    if (!multicast) {
      throw new IllegalStateException("the peer speaks plain QUIC, which has no such frames");
    }
  }

  private static void requireSize(byte[] frame, int maxBytes) {
    if (frame.length == 0 || frame.length > maxBytes) {
      throw new IllegalArgumentException(
          "a frame of " + frame.length + " bytes, where 1 to " + maxBytes + " fit");
    }
  }

  @Override
  public CompletableFuture<Stream> openStream(boolean bidirectional) {
    CompletableFuture<Stream> result = new CompletableFuture<>();
    Streams.OpenRequest request =
        new Streams.OpenRequest() {
          @Override
          public void onOpened(StreamState stream) {
            if (!result.complete(stream)) {
              // The caller has given up; an unused stream would hold its place for ever.
              stream.reset(0);
            }
          }

          @Override
          public void onFailed(IOException cause) {
            result.completeExceptionally(cause);
          }
        };
    if (!driver.execute(() -> streams.open(bidirectional, request))) {
      request.onFailed(new IOException("the connection is closed"));
    }
    return result;
  }

  @Override
  public void close(long applicationCode, String reason) {
    StreamState.requireErrorCode(applicationCode);
    driver.close(applicationCode, reason);
  }
}
