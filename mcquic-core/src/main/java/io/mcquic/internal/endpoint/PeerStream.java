package io.mcquic.internal.endpoint;

import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.wire.Cause;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A stream of the application's. On a server, the members are those admitted on its connection. */
public record PeerStream(Stream stream, InetSocketAddress peer, List<MemberHandle> members) {
  public void abort() {
    stream.reset(FramePath.ABORTED);
  }

  static CompletableFuture<PeerStream> open(
      @Nullable Connection connection, List<MemberHandle> members) {
    if (connection == null) {
      return CompletableFuture.failedFuture(
          new Failure(Cause.CONNECTION_LOST, "there is no connection at the moment"));
    }
    InetSocketAddress peer = connection.remoteAddress();
    return connection.openStream(true).thenApply(stream -> new PeerStream(stream, peer, members));
  }

  /** Hands the stream to the application on a thread of its own, or refuses it. */
  void dispatch(@Nullable Consumer<PeerStream> handler, Executor executor) {
    if (handler == null || !stream.bidirectional()) {
      stream.reset(FramePath.REFUSED);
    } else {
      executor.execute(() -> handler.accept(this));
    }
  }
}
