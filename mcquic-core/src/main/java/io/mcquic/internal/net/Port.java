package io.mcquic.internal.net;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The system calls on one non-blocking UDP socket, as a transport makes them. */
interface Port extends PortWriter {
  /** What the loop tells a port's owner. */
  interface Owner {
    void onReady(boolean readable, boolean writable);

    /** The loop is ending. */
    void onShutdown();
  }

  /** Asks for a receive buffer and returns the usable bytes granted. */
  int setReceiveBuffer(int bytes) throws IOException;

  /** Asks for a send buffer and returns the usable bytes granted. */
  int setSendBuffer(int bytes) throws IOException;

  void bind(InetSocketAddress local) throws IOException;

  /** Sets whether another socket that also says so may bind to this port. */
  void sharePort(boolean shared) throws IOException;

  /** Keeps datagrams from being fragmented, if the system has a way (RFC 9000, section 14). */
  void forbidFragments();

  int localPort() throws IOException;

  /** Directs multicast out of an interface, and to this host's own members. */
  void sendMulticastOn(NetworkInterface nif, int ttl) throws IOException;

  /** Binds to a group's port, which others may share, and joins the group for one source. */
  void listenTo(InetSocketAddress group, InetAddress source, NetworkInterface nif)
      throws IOException;

  /** Makes this host a member of a group for one source, while the socket is open. */
  void join(InetAddress group, InetAddress source, NetworkInterface nif) throws IOException;

  /** Registers with the loop, as yet for no event. */
  void register(LoopThread loop, Owner owner) throws IOException;

  void watch(boolean readable, boolean writable);

  /**
   * Reads a datagram into a cleared buffer, flips that and returns the sender, or null if none
   * waits. A known sender is returned as it is, which saves making an address.
   */
  @Nullable InetSocketAddress receive(ByteBuffer buffer, @Nullable InetSocketAddress knownSender)
      throws IOException;

  void close() throws IOException;
}
