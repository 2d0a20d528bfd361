package io.mcquic.internal.endpoint;

import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.wire.Cause;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A stream of the application's. On a server, the members are those admitted on its connection. */
public record PeerStream(Stream stream, InetSocketAddress peer, List<MemberHandle> members) {
  /**
   * Handlers at work for one connection. QUIC's own limit frees a stream that is reset under one.
   */
  static final int MAX_HANDLERS = 512;

  public void abort() {
    stream.reset(FramePath.ABORTED);
  }

  /** Off the loop: opens a stream, waiting until the peer's limit allows that. */
  static PeerStream open(@Nullable Connection connection, List<MemberHandle> members)
      throws IOException {
    if (connection == null) {
      throw new Failure(Cause.CONNECTION_LOST, "there is no connection at the moment");
    }
    CompletableFuture<Stream> opening = connection.openStream(true);
    try {
      return new PeerStream(Futures.await(opening), connection.remoteAddress(), members);
    } catch (InterruptedIOException e) {
      // A stream that nobody holds would count against the limit for as long as the connection.
      var unused = opening.thenAccept(stream -> stream.reset(FramePath.ABORTED));
      throw e;
    }
  }

  /** Hands the stream to the application on a thread of its own. Returns false if it is refused. */
  boolean dispatch(@Nullable Consumer<PeerStream> handler, Semaphore permits, Executor executor) {
    if (handler == null || !stream.bidirectional() || !permits.tryAcquire()) {
      stream.reset(FramePath.REFUSED);
      return false;
    }
    executor.execute(
        () -> {
          try {
            handler.accept(this);
          } finally {
            permits.release();
          }
        });
    return true;
  }
}
