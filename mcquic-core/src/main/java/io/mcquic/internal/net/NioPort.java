package io.mcquic.internal.net;

import io.mcquic.internal.shaded.io.netty.channel.IoRegistration;
import io.mcquic.internal.shaded.io.netty.channel.nio.NioIoOps;
import io.mcquic.internal.shaded.io.netty.channel.nio.NioSelectableChannelIoHandle;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.SocketOption;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.UnsupportedAddressTypeException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A socket of the JDK, which works on every system. */
final class NioPort implements Port {
  private static final int SMALLEST_BUFFER = 1 << 16;

  private final DatagramChannel channel;
  private @Nullable IoRegistration registration;

  /** Opens a socket of an address's family, or of both families for a wildcard. */
  NioPort(InetAddress address) throws IOException {
    try {
      channel =
          address.isAnyLocalAddress()
              ? DatagramChannel.open()
              : DatagramChannel.open(
                  address instanceof Inet6Address
                      ? StandardProtocolFamily.INET6
                      : StandardProtocolFamily.INET);
    } catch (UnsupportedOperationException e) {
      throw new IOException("this host has no IPv6", e);
    }
  }

  @Override
  public int setReceiveBuffer(int bytes) throws IOException {
    return setBuffer(StandardSocketOptions.SO_RCVBUF, bytes);
  }

  @Override
  public int setSendBuffer(int bytes) throws IOException {
    return setBuffer(StandardSocketOptions.SO_SNDBUF, bytes);
  }

  /** Linux grants less than is asked for, but the BSDs refuse. */
  private int setBuffer(SocketOption<Integer> option, int bytes) throws IOException {
    try {
      return channel.setOption(option, bytes).getOption(option);
    } catch (SocketException e) {
      return bytes > SMALLEST_BUFFER ? setBuffer(option, bytes / 2) : channel.getOption(option);
    }
  }

  @Override
  public void bind(InetSocketAddress local) throws IOException {
    channel.bind(local);
  }

  /** The JDK has the option from release 19 on. */
  @Override
  public void forbidFragments() {
    for (SocketOption<?> option : channel.supportedOptions()) {
      if (option.name().equals("IP_DONTFRAGMENT")) {
        try {
          enable(option);
        } catch (IOException | UnsupportedOperationException e) {
          LoggerFactory.getLogger(NioPort.class).debug("The system refuses {}", option, e);
        }
      }
    }
  }

  private <T> void enable(SocketOption<T> option) throws IOException {
    channel.setOption(option, option.type().cast(true));
  }

  @Override
  public void sharePort(boolean shared) throws IOException {
    channel.setOption(StandardSocketOptions.SO_REUSEADDR, shared);
  }

  @Override
  public int localPort() throws IOException {
    return ((InetSocketAddress) channel.getLocalAddress()).getPort();
  }

  @Override
  public void sendMulticastOn(NetworkInterface nif, int ttl) throws IOException {
    channel.setOption(StandardSocketOptions.IP_MULTICAST_IF, nif);
    channel.setOption(StandardSocketOptions.IP_MULTICAST_TTL, ttl);
    channel.setOption(StandardSocketOptions.IP_MULTICAST_LOOP, true);
  }

  @Override
  public void listenTo(InetSocketAddress group, InetAddress source, NetworkInterface nif)
      throws IOException {
    channel.setOption(StandardSocketOptions.SO_REUSEADDR, true);
    // Binding to the group keeps out other traffic to the port, but Windows does not allow it.
    boolean windows = System.getProperty("os.name", "").startsWith("Windows");
    channel.bind(windows ? new InetSocketAddress(group.getPort()) : group);
    join(group.getAddress(), source, nif);
  }

  @Override
  public void join(InetAddress group, InetAddress source, NetworkInterface nif) throws IOException {
    try {
      channel.join(group, nif, source);
    } catch (UnsupportedOperationException e) {
      throw new IOException("this system has no source-specific multicast", e);
    } catch (SocketException e) {
      throw Failures.ofJoin(e);
    }
  }

  @Override
  public void register(LoopThread loop, Owner owner) throws IOException {
    channel.configureBlocking(false);
    registration =
        loop.register(
            new NioSelectableChannelIoHandle<DatagramChannel>(channel) {
              @Override
              protected void handle(DatagramChannel ready, SelectionKey key) {
                owner.onReady(key.isReadable(), key.isWritable());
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
      registration.submit(
          NioIoOps.valueOf(
              (readable ? SelectionKey.OP_READ : 0) | (writable ? SelectionKey.OP_WRITE : 0)));
    }
  }

  @Override
  public @Nullable InetSocketAddress receive(
      ByteBuffer buffer, @Nullable InetSocketAddress knownSender) throws IOException {
    var sender = (InetSocketAddress) channel.receive(buffer);
    buffer.flip();
    return sender == null || knownSender == null ? sender : knownSender;
  }

  @Override
  public boolean send(ByteBuffer buffer, int from, int to, InetSocketAddress target)
      throws IOException {
    try {
      return channel.send(buffer.limit(to).position(from), target) == to - from;
    } catch (UnsupportedAddressTypeException e) {
      throw new IOException("an IPv4 socket cannot reach an IPv6 address", e);
    } finally {
      buffer.clear();
    }
  }

  @Override
  public void close() throws IOException {
    if (registration != null) {
      registration.cancel();
    }
    channel.close();
  }
}
