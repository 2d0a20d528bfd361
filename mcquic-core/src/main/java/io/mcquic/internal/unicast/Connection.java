package io.mcquic.internal.unicast;

import io.mcquic.internal.unicast.path.NetworkPath;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;

/**
 * An established QUIC connection. For the event loop's thread only, unless a method says otherwise.
 * Once the connection has ended, sending does nothing.
 *
 * <p>An extension frame is Type (varint, 0x3d00 to 0x3d1f), Length (varint) and Body. The types
 * 0x3d1e and 0x3d1f are feedback; the others are reliable. Sending one needs {@link
 * #multicastNegotiated}.
 */
public interface Connection {
  /** The size limit of an encoded frame given to {@link #sendReliable} or {@link #sendFeedback}. */
  int MAX_FRAME_BYTES = 1100;

  /** A client's address can change. */
  InetSocketAddress remoteAddress();

  /** The socket and the address at which the peer has last shown that it receives. */
  NetworkPath validatedPath();

  /** Whether both sides offered multipath and the same version of multicast. */
  boolean multicastNegotiated();

  /** The lesser of the two sides' idle timeouts. */
  long idleTimeoutNanos();

  /** Whether any stream is still under way. */
  boolean hasStreams();

  long smoothedRttNanos();

  long minRttNanos();

  /** The {@link System#nanoTime} of the last authentic packet from the peer. */
  long lastReceivedNanos();

  /**
   * Sends an encoded frame, again if it is lost, in no set order, and ahead of pulled frames and
   * streams. The array must not be changed afterwards. If the queue overflows, the connection is
   * closed.
   */
  void sendReliable(byte[] frame);

  /**
   * Sends an encoded feedback frame once, like an ACK: it elicits no acknowledgement and ignores
   * congestion control. Frames queued in one turn of the loop share a packet.
   */
  void sendFeedback(byte[] frame);

  /**
   * Has {@link ConnectionHandler#pull} called whenever congestion control has room, until it
   * returns null. Pulled frames and streams take turns.
   */
  void requestPull();

  /** Sends a packet that the peer must acknowledge. */
  void ping();

  /**
   * Opens a stream, from any thread. The future completes when the peer's limit allows, and fails
   * with an IOException when the connection ends.
   */
  CompletableFuture<Stream> openStream(boolean bidirectional);

  /** Closes at once. Whatever the peer has not yet received is lost. */
  void close(long applicationCode, String reason);
}
