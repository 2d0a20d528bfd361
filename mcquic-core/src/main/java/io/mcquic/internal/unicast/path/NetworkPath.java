package io.mcquic.internal.unicast.path;

import io.mcquic.internal.unicast.DatagramSink;
import java.net.InetSocketAddress;

/** A peer's address, the socket that reaches it, and how much may be sent there. */
public final class NetworkPath {
  /** RFC 9000, section 8. */
  static final int AMPLIFICATION = 3;

  private final InetSocketAddress remote;
  DatagramSink socket;
  boolean validated;
  long bytesReceived;
  private long bytesSent;

  /** A path is validated if the peer has shown that it receives at the address. */
  public NetworkPath(InetSocketAddress remote, DatagramSink socket, boolean validated) {
    this.remote = remote;
    this.socket = socket;
    this.validated = validated;
  }

  public InetSocketAddress remote() {
    return remote;
  }

  public DatagramSink socket() {
    return socket;
  }

  /** The bytes that may be sent now. */
  public long allowance() {
    return validated ? Long.MAX_VALUE : AMPLIFICATION * bytesReceived - bytesSent;
  }

  public void onSent(int bytes) {
    bytesSent += bytes;
  }
}
