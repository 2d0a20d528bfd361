package io.mcquic.internal.runtime;

import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.wire.Cause;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A stream of the application's. On a server, the members are those admitted on its connection. */
public final class PeerStream {
  /**
   * Handlers at work for one connection. QUIC's own limit frees a stream that is reset under one.
   */
  public static final int MAX_HANDLERS = 512;

  private final Stream stream;
  private final InetSocketAddress peer;
  private final List<MemberHandle> members;
  private final Callbacks callbacks;

  public PeerStream(
      Stream stream, InetSocketAddress peer, List<MemberHandle> members, Callbacks callbacks) {
    this.stream = stream;
    this.peer = peer;
    this.members = members;
    this.callbacks = callbacks;
  }

  public Stream stream() {
    return stream;
  }

  public InetSocketAddress peer() {
    return peer;
  }

  public List<MemberHandle> members() {
    return members;
  }

  public void abort() {
    stream.reset(FramePath.ABORTED);
  }

  public CompletableFuture<@Nullable Void> readable() {
    CompletableFuture<@Nullable Void> ready = new CompletableFuture<>();
    stream.whenReadable(completing(ready));
    return ready;
  }

  public CompletableFuture<@Nullable Void> writable() {
    CompletableFuture<@Nullable Void> ready = new CompletableFuture<>();
    stream.whenWritable(completing(ready));
    return ready;
  }

  private Runnable completing(CompletableFuture<@Nullable Void> ready) {
    return () -> callbacks.executeForStream(() -> ready.complete(null));
  }

  /** Off the loop: opens a stream, waiting until the peer's limit allows that. */
  public static PeerStream open(
      @Nullable Connection connection, List<MemberHandle> members, Callbacks callbacks)
      throws IOException {
    if (connection == null) {
      throw disconnected();
    }
    CompletableFuture<Stream> opening = connection.openStream(true);
    try {
      return new PeerStream(Futures.await(opening), connection.remoteAddress(), members, callbacks);
    } catch (InterruptedIOException e) {
      // A stream that nobody holds would count against the limit for as long as the connection.
      var unused = opening.thenAccept(stream -> stream.reset(FramePath.ABORTED));
      throw e;
    }
  }

  public static Failure disconnected() {
    return new Failure(Cause.CONNECTION_LOST, "there is no connection at the moment");
  }

  /**
   * Offers the stream to the acceptors of the peer's channels, and then hands it to the handler on
   * a thread of its own. {@code onRefusal} runs on any thread if nobody takes it.
   */
  public void dispatch(
      @Nullable Consumer<PeerStream> handler, Semaphore permits, Runnable onRefusal) {
    if (!stream.bidirectional() || !permits.tryAcquire()) {
      refuse(onRefusal);
      return;
    }
    Runnable handOver =
        () -> {
          if (handler == null) {
            permits.release();
            refuse(onRefusal);
          } else {
            callbacks.execute(() -> serve(handler, permits));
          }
        };
    List<Predicate<PeerStream>> acceptors = new ArrayList<>();
    for (MemberHandle member : members) {
      Predicate<PeerStream> acceptor = member.streamAcceptor();
      if (acceptor != null) {
        acceptors.add(acceptor);
      }
    }
    if (acceptors.isEmpty()) {
      handOver.run();
    } else {
      Futures.whenDone(readable(), unused -> offer(acceptors, permits, handOver));
    }
  }

  private void offer(List<Predicate<PeerStream>> acceptors, Semaphore permits, Runnable otherwise) {
    for (Predicate<PeerStream> acceptor : acceptors) {
      if (acceptor.test(this)) {
        permits.release();
        return;
      }
    }
    otherwise.run();
  }

  private void serve(Consumer<PeerStream> handler, Semaphore permits) {
    try {
      handler.accept(this);
    } finally {
      permits.release();
    }
  }

  private void refuse(Runnable onRefusal) {
    onRefusal.run();
    stream.reset(FramePath.REFUSED);
  }
}
