package io.mcquic;

import io.mcquic.internal.runtime.PeerStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * An ordinary bidirectional QUIC stream beside the channels, for requests and for data that only
 * one receiver needs. It ends with its connection, and is not resumed.
 *
 * <p>One thread may read while another writes, and both copy their bytes. The peer learns of a
 * stream with its first byte.
 *
 * <p>{@link #input()} and {@link #output()} block. The other methods do not, so one thread can
 * serve any number of streams. The futures of all streams of a server or client complete on one
 * callback thread, one after another, so what depends on them must not block.
 */
public final class QuicStream implements Closeable {
  private final PeerStream stream;

  QuicStream(PeerStream stream) {
    this.stream = stream;
  }

  /** Returns what the peer writes. */
  public InputStream input() {
    return stream.stream().input();
  }

  /** Returns what the peer reads. Closing it tells the peer that nothing follows. */
  public OutputStream output() {
    return stream.stream().output();
  }

  /**
   * Reads what has arrived, as far as it fits.
   *
   * @return how many bytes that were, which may be none; or -1 after the peer's last
   */
  public int tryRead(ByteBuffer into) throws IOException {
    return stream.stream().tryRead(into);
  }

  /** Copies what has arrived, as far as it fits, and leaves it to be read. Returns the count. */
  public int peek(ByteBuffer into) {
    return stream.stream().peek(into);
  }

  /**
   * Queues and consumes all of a buffer's remaining bytes, and returns true. If 512 KiB are waiting
   * already, it takes none and returns false.
   */
  public boolean tryWrite(ByteBuffer bytes) throws IOException {
    return stream.stream().tryWrite(bytes);
  }

  /**
   * Returns a future that completes once {@link #tryRead} has bytes, the end or a failure to tell.
   */
  public CompletableFuture<@Nullable Void> readable() {
    return stream.readable();
  }

  /** Returns a future that completes once the next {@link #tryWrite} will succeed or throw. */
  public CompletableFuture<@Nullable Void> writable() {
    return stream.writable();
  }

  /** Returns the peer's address. */
  public InetSocketAddress remoteAddress() {
    return stream.peer();
  }

  /**
   * On a server, returns the peer's latest membership in each channel that admitted it on this
   * connection and has not removed it, as of the stream's opening. Closed channels are forgotten at
   * the peer's next admission. On a client, the list is empty.
   */
  public List<Member> members() {
    return stream.members().stream().map(Member::new).toList();
  }

  /** Breaks off both directions, from any thread. Reads and writes on both sides then fail. */
  public void abort() {
    stream.abort();
  }

  /** Closes both directions. What was written is still delivered while the connection lasts. */
  @Override
  public void close() throws IOException {
    try {
      output().close();
    } finally {
      input().close();
    }
  }
}
