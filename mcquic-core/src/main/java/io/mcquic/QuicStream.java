package io.mcquic;

import io.mcquic.internal.endpoint.PeerStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.util.List;

/**
 * An ordinary bidirectional QUIC stream beside the channels, for requests and for data that only
 * one receiver needs. It ends with its connection, and is not resumed.
 *
 * <p>One thread may read while another writes. Both block, and copy their bytes. The peer learns of
 * a stream with its first byte.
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
