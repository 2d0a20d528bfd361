package io.mcquic.internal.net;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;

/**
 * Takes the events of a {@link UdpSocket}. They come on its loop, never from inside one of the
 * socket's methods, and not after it is closed.
 */
public interface DatagramListener {
  /**
   * Takes one datagram, from the buffer's position to its limit. The buffer is valid during the
   * call only. On a joined socket the sender is the group's source, with port 0.
   */
  void onDatagram(ByteBuffer data, InetSocketAddress from);

  /** Follows each batch of datagrams, before timers and other sockets get their turn. */
  void onBatchEnd();

  /** Comes just before {@link #onBatchEnd} if the batch has left the socket empty. */
  default void onEmpty() {}

  /** Reports the first failure of a spell. The socket stays usable. */
  void onError(IOException e);

  /** Reports that the backlog has left and {@link UdpSocket#isWritable()} holds again. */
  void onWritable();
}
