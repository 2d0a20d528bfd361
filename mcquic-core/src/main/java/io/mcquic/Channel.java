package io.mcquic;

import io.mcquic.internal.runtime.Futures;
import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.server.Publisher;
import io.mcquic.internal.wire.PeerText;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A sequence of messages that all its members receive. A member gets those sent while it is one.
 *
 * <p>Thread-safe. Sending copies the bytes, so the caller may reuse its buffer at once. When the
 * network or the members cannot keep up, a bounded queue fills: {@code send} then blocks, and
 * {@code trySend} returns false. Futures are the caller's own, and complete on a callback thread
 * unless they are complete when returned.
 */
public final class Channel implements AutoCloseable {
  /**
   * Writes one message.
   *
   * @param <E> what else it may throw
   */
  @FunctionalInterface
  public interface Content<E extends Exception> {
    /** Writes all of it. Closing the stream does not end the message; returning does. */
    void writeTo(OutputStream out) throws IOException, E;
  }

  /**
   * Sends all that a channel is to carry.
   *
   * @param <E> what else it may throw
   */
  @FunctionalInterface
  public interface Work<E extends Exception> {
    /** Returns once everything has been sent. */
    void run() throws IOException, E;
  }

  static final Duration DEFAULT_LINGER = Duration.ofSeconds(10);

  private final Publisher publisher;

  Channel(Publisher publisher) {
    this.publisher = publisher;
  }

  /** Returns the channel's name. */
  public String name() {
    return publisher.link().channel();
  }

  /**
   * Returns all that a receiver needs: address, channel, the certificate's fingerprint and the
   * access token. Treat it like a password. It needs no quoting in a shell.
   */
  public String link() {
    return publisher.link().text();
  }

  /**
   * Returns a link with which a host can be a {@link Forwarder}, but cannot subscribe. Its token is
   * a hash of the channel's, so it hides only a token that cannot be guessed.
   */
  public String forwarderLink() {
    return publisher.link().forForwarders().text();
  }

  /** Returns the multicast group and its UDP port. */
  public InetSocketAddress group() {
    return publisher.info().group();
  }

  /**
   * Returns the position of the last message that was queued to its end, or the place before the
   * first.
   */
  public Position position() {
    return new Position(publisher.run(), publisher.outbox().messages() - 1);
  }

  /** Returns the size of the largest message. Only the stream method sets a limit that matters. */
  public long maxMessageSize() {
    return publisher.outbox().maxMessage();
  }

  /**
   * Queues a message, waiting for room. If the wait is interrupted when part of a long message is
   * queued, receivers report that message as lost.
   *
   * @return the message's number
   * @throws McquicException if the channel is closed
   * @throws IllegalArgumentException if the message exceeds {@link #maxMessageSize()}
   * @throws IllegalStateException if this thread has a message open from {@link #openMessage()}
   */
  public long send(byte[] message) throws IOException {
    return send(ByteBuffer.wrap(message));
  }

  /**
   * Queues a buffer's remaining bytes as a message, like {@link #send(byte[])}, and consumes them.
   */
  public long send(ByteBuffer message) throws IOException {
    return McquicException.translating(() -> publisher.outbox().send(message));
  }

  /**
   * Sends all of a stream as one message, like {@link #send(byte[])}, and leaves the stream open.
   * If reading fails, receivers report the message as lost.
   */
  public long send(InputStream message) throws IOException {
    return send(
        out -> {
          byte[] buffer = new byte[64 << 10];
          for (int count = message.read(buffer); count >= 0; count = message.read(buffer)) {
            out.write(buffer, 0, count);
          }
        });
  }

  /**
   * Sends what some code writes as one message, like {@link #send(byte[])}. If that code throws,
   * receivers report the message as lost, and never take a part for the whole.
   */
  public <E extends Exception> long send(Content<E> message) throws IOException, E {
    MessageOutputStream out = openMessage();
    try {
      message.writeTo(
          new FilterOutputStream(out) {
            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
              out.write(bytes, offset, length);
            }

            @Override
            public void close() {}
          });
      if (out.hasEnded()) {
        throw new IOException(
            "a write to message " + out.number() + " failed, so it was abandoned");
      }
      out.close();
      return out.number();
    } finally {
      out.abort();
    }
  }

  /** Queues a message and returns true, or returns false at once if there is no room. */
  public boolean trySend(byte[] message) throws IOException {
    return trySend(ByteBuffer.wrap(message));
  }

  /** Like {@link #trySend(byte[])}. The buffer's remaining bytes are consumed only on success. */
  public boolean trySend(ByteBuffer message) throws IOException {
    return McquicException.translating(() -> publisher.outbox().offer(message));
  }

  /** Returns a future that completes when {@code trySend} is worth another try. */
  public CompletableFuture<@Nullable Void> ready() {
    return publisher.outbox().ready();
  }

  /** Starts a message that is written in pieces, waiting until any other such message has ended. */
  public MessageOutputStream openMessage() throws IOException {
    return new MessageOutputStream(McquicException.translating(() -> publisher.outbox().open()));
  }

  /**
   * Returns a future that completes when each member has consumed all that was sent so far, or has
   * gone. It fails with a {@link McquicException} if the channel was already closed.
   */
  public CompletableFuture<Receipt> confirm() {
    return McquicException.translating(publisher.confirm(), Receipt::new);
  }

  /** Returns the present members, in the order of their joining. */
  public List<Member> members() {
    return publisher.handles().stream().map(Member::new).toList();
  }

  /**
   * Waits until the channel has so many members. Returns false if the time runs out or it is
   * closed.
   */
  public boolean awaitMembers(int count, Duration timeout) throws IOException {
    long nanos = Checks.atLeast("timeout", timeout, Duration.ZERO).toNanos();
    return publisher.awaitMembers(count, nanos);
  }

  /**
   * Replaces the group key, with no loss to any member. Keys also change by themselves before they
   * wear out. The future gives the new key's number once it is in use, or fails with a {@link
   * McquicException} if the channel is closed first. Calls while a new key waits share that key.
   */
  public CompletableFuture<Long> rotateKey() {
    return McquicException.translating(publisher.rotateKey(), number -> number);
  }

  /**
   * Offers the streams of this channel's members to an acceptor, in place of any earlier one. A
   * client may be in several channels, whose acceptors are asked in no particular order. What none
   * of them takes goes to {@linkplain EndpointBuilder#onStream the server's handler}.
   */
  public void onStream(StreamAcceptor acceptor) {
    Objects.requireNonNull(acceptor);
    publisher.setStreamAcceptor(stream -> offer(acceptor, new QuicStream(stream)));
  }

  private static boolean offer(StreamAcceptor acceptor, QuicStream stream) {
    try {
      return acceptor.accept(stream);
    } catch (IOException e) {
      LoggerFactory.getLogger(StreamAcceptor.class)
          .debug("A stream of {} broke off", stream.remoteAddress(), e);
    } catch (Exception | Error e) {
      LoggerFactory.getLogger(StreamAcceptor.class)
          .warn("The acceptor of a stream of {} failed", stream.remoteAddress(), e);
    }
    stream.abort();
    return true;
  }

  /** Returns false once the channel has ended, also if that was by its server's closing. */
  public boolean isOpen() {
    return !publisher.isClosed();
  }

  /** Returns the channel's statistics. */
  public ChannelStats stats() {
    return new ChannelStats(publisher.snapshot());
  }

  /**
   * Runs the code that sends everything, closes the channel, and returns who has it all. If that
   * code throws, or the channel or its server is closed meanwhile, the channel is {@linkplain
   * #abort aborted}. So a failure cannot look like the end, as it does with {@link #close()} in a
   * try-with-resources.
   *
   * @throws McquicException if the channel was closed before the code returned
   * @throws IllegalStateException if the code has left a message open
   */
  public <E extends Exception> Receipt finishAfter(Work<E> sending) throws IOException, E {
    publisher.setUnfinished(true);
    try {
      sending.run();
      if (publisher.outbox().begun() > publisher.outbox().messages()) {
        throw new IllegalStateException("a message is still open: close or abort it");
      }
    } catch (Throwable e) {
      abort("its sending failed");
      throw e;
    }
    CompletableFuture<Receipt> receipt = confirm();
    publisher.setUnfinished(false);
    close();
    return Futures.await(receipt);
  }

  /**
   * Ends the channel at once, as a failure. What is still queued is dropped. Subscriptions fail for
   * {@link Reason#SENDER_CLOSED}, with this text in their exception. A channel that has ended stays
   * as it is.
   */
  public void abort(String why) {
    publisher.abort(PeerText.printable(why)).join();
  }

  /** Like {@link #close(Duration)}, with 10 seconds. */
  @Override
  public void close() {
    close(DEFAULT_LINGER);
  }

  /**
   * Sends what is queued, and waits until the members have consumed it. Once nothing has moved for
   * the linger time, the rest are dropped, for {@link Reason#SENDER_CLOSED}; zero drops them at
   * once. A message that is still being written is abandoned. An interrupt does not end the wait.
   *
   * <p>Receivers take this for the proper end. If the sending can fail, use {@link #finishAfter}.
   */
  public void close(Duration linger) {
    publisher.close(Checks.atLeast("linger", linger, Duration.ZERO), false).join();
  }

  @Override
  public String toString() {
    return "channel '" + name() + "' on " + Names.of(group());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Channel that && that.publisher.equals(publisher);
  }

  @Override
  public int hashCode() {
    return publisher.hashCode();
  }
}
