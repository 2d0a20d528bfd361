package io.mcquic.internal.net;

import io.mcquic.internal.shaded.io.netty.channel.ChannelException;
import io.mcquic.internal.shaded.io.netty.channel.IoEvent;
import io.mcquic.internal.shaded.io.netty.channel.IoRegistration;
import io.mcquic.internal.shaded.io.netty.channel.epoll.EpollIoEvent;
import io.mcquic.internal.shaded.io.netty.channel.epoll.EpollIoHandle;
import io.mcquic.internal.shaded.io.netty.channel.epoll.EpollIoOps;
import io.mcquic.internal.shaded.io.netty.channel.epoll.LinuxSocket;
import io.mcquic.internal.shaded.io.netty.channel.unix.DatagramSocketAddress;
import io.mcquic.internal.shaded.io.netty.channel.unix.FileDescriptor;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A Linux socket on Netty's epoll transport, without a channel and pipeline around it. Those take a
 * fifth of a second to load, allocate for every datagram, and cannot set the multicast TTL.
 */
final class EpollPort implements Port {
  // From ip(7), ipv6(7) and udp(7).
  private static final int AF_INET = 2;
  private static final int AF_INET6 = 10;
  private static final int SOL_IP = 0;
  private static final int SOL_SOCKET = 1;
  private static final int SO_SNDBUF = 7;
  private static final int SO_RCVBUF = 8;
  private static final int SOL_UDP = 17;
  private static final int SOL_IPV6 = 41;
  private static final int IP_MTU_DISCOVER = 10;
  private static final int IPV6_MTU_DISCOVER = 23;
  private static final int PMTUDISC_PROBE = 3;
  private static final int IP_MULTICAST_IF = 32;
  private static final int IP_MULTICAST_TTL = 33;
  private static final int IP_MULTICAST_LOOP = 34;
  private static final int IP_MULTICAST_ALL = 49;
  private static final int IPV6_MULTICAST_IF = 17;
  private static final int IPV6_MULTICAST_HOPS = 18;
  private static final int IPV6_MULTICAST_LOOP = 19;
  private static final int MCAST_JOIN_SOURCE_GROUP = 46;
  private static final int UDP_SEGMENT = 103;
  private static final int UDP_GRO = 104;

  // struct ip_mreqn, and struct group_source_req on 64-bit systems, the only ones Netty serves.
  private static final int MREQN_INDEX_OFFSET = 8;
  private static final int MREQN_BYTES = 12;
  private static final int REQUEST_GROUP_OFFSET = 8;
  private static final int REQUEST_SOURCE_OFFSET = 136;
  private static final int REQUEST_BYTES = 264;

  private static final int TRIAL_SEGMENT = 1200;

  private final LinuxSocket socket;
  private final boolean ipv6;
  private @Nullable IoRegistration registration;
  private @Nullable InetSocketAddress lastSender;

  /** The socket's UDP_SEGMENT option: the kernel cuts longer sends to this size, unless it is 0. */
  private int segmentOption;

  /** Whether the kernel cuts sends into segments; null until it has been asked. */
  private @Nullable Boolean offloads;

  /** Opens a socket of an address's family, or of both families for a wildcard. */
  EpollPort(InetAddress address) throws IOException {
    ipv6 =
        address.isAnyLocalAddress()
            ? LinuxSocket.isIPv6Preferred()
            : address instanceof Inet6Address;
    socket = LinuxSocket.newSocketDgram(ipv6);
  }

  // Linux reports twice the size granted, and keeps half for its own bookkeeping.
  @Override
  public int setReceiveBuffer(int bytes) throws IOException {
    tryOption(SOL_SOCKET, SO_RCVBUF, bytes);
    return socket.getReceiveBufferSize() / 2;
  }

  @Override
  public int setSendBuffer(int bytes) throws IOException {
    tryOption(SOL_SOCKET, SO_SNDBUF, bytes);
    return socket.getSendBufferSize() / 2;
  }

  @Override
  public void bind(InetSocketAddress local) throws IOException {
    if (local.getAddress().isAnyLocalAddress()) {
      InetAddress any = InetAddress.getByAddress(new byte[ipv6 ? 16 : 4]);
      socket.bind(new InetSocketAddress(any, local.getPort()));
    } else {
      socket.bind(local);
    }
  }

  @Override
  public void sharePort(boolean shared) throws IOException {
    socket.setReuseAddress(shared);
  }

  @Override
  public void forbidFragments() {
    tryOption(SOL_IP, IP_MTU_DISCOVER, PMTUDISC_PROBE);
    if (ipv6) {
      tryOption(SOL_IPV6, IPV6_MTU_DISCOVER, PMTUDISC_PROBE);
    }
  }

  @Override
  public int localPort() throws IOException {
    InetSocketAddress local = socket.localAddress();
    if (local == null) {
      throw new IOException("the system does not tell the socket's port");
    }
    return local.getPort();
  }

  @Override
  public void sendMulticastOn(NetworkInterface nif, int ttl) throws IOException {
    if (ipv6) {
      socket.setIntOpt(SOL_IPV6, IPV6_MULTICAST_IF, nif.getIndex());
      socket.setIntOpt(SOL_IPV6, IPV6_MULTICAST_HOPS, ttl);
      tryOption(SOL_IPV6, IPV6_MULTICAST_LOOP, 1);
    } else {
      ByteBuffer request = struct(MREQN_BYTES).putInt(MREQN_INDEX_OFFSET, nif.getIndex());
      socket.setRawOpt(SOL_IP, IP_MULTICAST_IF, request);
      socket.setIntOpt(SOL_IP, IP_MULTICAST_TTL, ttl);
      tryOption(SOL_IP, IP_MULTICAST_LOOP, 1);
    }
  }

  @Override
  public void listenTo(InetSocketAddress group, InetAddress source, NetworkInterface nif)
      throws IOException {
    socket.setReuseAddress(true);
    if (!ipv6) {
      // Otherwise another socket's join on another interface would feed this one too.
      tryOption(SOL_IP, IP_MULTICAST_ALL, 0);
    }
    // The filter comes first, so that no other source's datagram is queued in between.
    join(group.getAddress(), source, nif);
    socket.bind(group);
    tryOption(SOL_UDP, UDP_GRO, 1);
  }

  @Override
  public void join(InetAddress group, InetAddress source, NetworkInterface nif) throws IOException {
    ByteBuffer request = struct(REQUEST_BYTES).putInt(0, nif.getIndex());
    putSocketAddress(request, REQUEST_GROUP_OFFSET, group);
    putSocketAddress(request, REQUEST_SOURCE_OFFSET, source);
    try {
      socket.setRawOpt(ipv6 ? SOL_IPV6 : SOL_IP, MCAST_JOIN_SOURCE_GROUP, request);
    } catch (ChannelException e) {
      throw Failures.ofJoin(e);
    }
  }

  /** Sets an option that the socket can do without, and returns whether the kernel took it. */
  private boolean tryOption(int level, int option, int value) {
    try {
      socket.setIntOpt(level, option, value);
      return true;
    } catch (IOException | ChannelException e) {
      LoggerFactory.getLogger(EpollPort.class).debug("The kernel refuses option {}", option, e);
      return false;
    }
  }

  private static ByteBuffer struct(int bytes) {
    return ByteBuffer.allocate(bytes).order(ByteOrder.nativeOrder());
  }

  /** Writes a sockaddr_in or sockaddr_in6, whose address follows the port or the flow label. */
  private void putSocketAddress(ByteBuffer struct, int offset, InetAddress address) {
    struct.putShort(offset, (short) (ipv6 ? AF_INET6 : AF_INET));
    struct.put(offset + (ipv6 ? 8 : 4), address.getAddress());
  }

  @Override
  public void register(LoopThread loop, Owner owner) throws IOException {
    registration =
        loop.register(
            new EpollIoHandle() {
              @Override
              public FileDescriptor fd() {
                return socket;
              }

              @Override
              public void handle(IoRegistration ready, IoEvent event) {
                EpollIoOps ops = ((EpollIoEvent) event).ops();
                owner.onReady(
                    ops.contains(EpollIoOps.EPOLLIN) || ops.contains(EpollIoOps.EPOLLERR),
                    ops.contains(EpollIoOps.EPOLLOUT));
              }

              @Override
              public void close() {
                owner.onShutdown();
              }
            });
  }

  @Override
  public void watch(boolean readable, boolean writable) {
    if (registration != null) {
      // Netty cannot watch a socket again once its set of events was empty.
      EpollIoOps ops = readable ? EpollIoOps.EPOLLIN : EpollIoOps.EPOLLERR;
      registration.submit(writable ? ops.with(EpollIoOps.EPOLLOUT) : ops);
    }
  }

  @Override
  public @Nullable InetSocketAddress receive(
      ByteBuffer buffer, @Nullable InetSocketAddress knownSender) throws IOException {
    if (knownSender != null) {
      // Netty gives 0 when nothing waits, and -1 for an empty datagram.
      int length = socket.recv(buffer, 0, buffer.limit());
      buffer.limit(Math.max(length, 0));
      return length == 0 ? null : knownSender;
    }
    DatagramSocketAddress sender = socket.recvFrom(buffer, 0, buffer.limit());
    if (sender == null) {
      return null;
    }
    buffer.limit(sender.receivedAmount());

    if (!sender.equals(lastSender)) {
      lastSender = plain(sender);
    }
    return lastSender;
  }

  /** Netty gives every IPv6 address a scope, which would be printed as "%0". */
  private static InetSocketAddress plain(InetSocketAddress address) throws IOException {
    InetAddress host = address.getAddress();
    if (host instanceof Inet6Address scoped && scoped.getScopeId() == 0) {
      host = InetAddress.getByAddress(host.getAddress());
    }
    return new InetSocketAddress(host, address.getPort());
  }

  @Override
  public boolean send(ByteBuffer buffer, int from, int to, InetSocketAddress target)
      throws IOException {
    if (segmentOption != 0 && to - from > segmentOption) {
      setSegmentOption(0);
    }
    return sendRange(buffer, from, to, target);
  }

  @Override
  public boolean offloadsSegments() {
    if (offloads == null) {
      offloads = keepsSegmentOption();
    }
    return offloads;
  }

  /** A kernel may accept the option and ignore it, as gVisor does. It then cannot read it back. */
  private boolean keepsSegmentOption() {
    if (!tryOption(SOL_UDP, UDP_SEGMENT, TRIAL_SEGMENT)) {
      return false;
    }
    try {
      return socket.getIntOpt(SOL_UDP, UDP_SEGMENT) == TRIAL_SEGMENT;
    } catch (IOException | ChannelException e) {
      return false;
    } finally {
      tryOption(SOL_UDP, UDP_SEGMENT, 0);
    }
  }

  @Override
  public boolean sendSegments(
      ByteBuffer buffer, int from, int to, int segmentSize, InetSocketAddress target)
      throws IOException {
    setSegmentOption(segmentSize);
    try {
      return sendRange(buffer, from, to, target);
    } catch (IOException e) {
      // Some kernels refuse even single datagrams while the option is set.
      setSegmentOption(0);
      throw e;
    }
  }

  private void setSegmentOption(int size) throws IOException {
    if (size != segmentOption) {
      if (!tryOption(SOL_UDP, UDP_SEGMENT, size)) {
        throw new IOException("the kernel refuses segments of " + size + " bytes");
      }
      segmentOption = size;
    }
  }

  private boolean sendRange(ByteBuffer buffer, int from, int to, InetSocketAddress target)
      throws IOException {
    return socket.sendTo(buffer, from, to, target.getAddress(), target.getPort()) == to - from;
  }

  @Override
  public void close() throws IOException {

    if (registration != null) {
      registration.cancel();
      registration = null;
    }
    socket.close();
  }
}
