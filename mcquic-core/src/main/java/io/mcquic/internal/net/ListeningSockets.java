package io.mcquic.internal.net;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A server's UDP port, which answers from the address that was asked. For its loop's thread only.
 *
 * <p>A wildcard socket sends from whichever address the route prefers. So each of the host's
 * addresses gets a socket of its own, and the wildcard only shows that there is a new one.
 */
public final class ListeningSockets {
  /** Takes a datagram, valid during the call, and the socket for the answer. */
  public interface Receiver {
    void onDatagram(ByteBuffer data, InetSocketAddress from, UdpSocket socket);
  }

  private static final int MAX_SOCKETS = 256;
  private static final long SCAN_GAP_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Loop loop;
  private final int bufferBytes;
  private final Receiver receiver;
  private final Consumer<IOException> onError;
  private final UdpSocket first;
  private final Map<InetAddress, UdpSocket> byAddress = new HashMap<>();
  private long scannedAt = System.nanoTime() - SCAN_GAP_NANOS;

  public ListeningSockets(
      Loop loop,
      InetSocketAddress local,
      int bufferBytes,
      Receiver receiver,
      Consumer<IOException> onError)
      throws IOException {
    this.loop = loop;
    this.bufferBytes = bufferBytes;
    this.receiver = receiver;
    this.onError = onError;
    Listener listener = new Listener();
    first = UdpSocket.bind(loop, local, bufferBytes, listener);
    listener.socket = first;
    if (local.getAddress().isAnyLocalAddress()) {
      scan();
    }
  }

  public int port() {
    return first.localAddress().getPort();
  }

  public long dropped() {
    return all().stream().mapToLong(UdpSocket::dropped).sum();
  }

  public void close() {
    all().forEach(UdpSocket::close);
  }

  private List<UdpSocket> all() {
    List<UdpSocket> all = new ArrayList<>(byAddress.values());
    all.add(first);
    return all;
  }

  private void scan() {
    if (System.nanoTime() - scannedAt >= SCAN_GAP_NANOS) {
      try {
        NetworkInterface.networkInterfaces()
            .flatMap(NetworkInterface::inetAddresses)
            .forEach(this::open);
      } catch (IOException e) {
        LoggerFactory.getLogger(UdpSocket.class).debug("Cannot list this host's addresses", e);
      }
      scannedAt = System.nanoTime();
    }
  }

  private void open(InetAddress address) {
    if (byAddress.containsKey(address) || byAddress.size() == MAX_SOCKETS) {
      return;
    }
    try {
      Listener listener = new Listener();
      listener.socket = first.bindBeside(loop, address, bufferBytes, listener);
      byAddress.put(address, listener.socket);
    } catch (IOException e) {
      // An address may be tentative, or gone. The wildcard serves it as well as it can.
      LoggerFactory.getLogger(UdpSocket.class).debug("No socket for {}", address, e);
    }
  }

  private final class Listener implements DatagramListener {
    @Nullable UdpSocket socket;

    @Override
    public void onDatagram(ByteBuffer data, InetSocketAddress from) {
      if (socket != null) {
        if (socket.localAddress().getAddress().isAnyLocalAddress()) {
          // The client repeats its packet, and that finds the new socket.
          scan();
        }
        receiver.onDatagram(data, from, socket);
      }
    }

    @Override
    public void onBatchEnd() {}

    @Override
    public void onError(IOException e) {
      onError.accept(e);
    }

    @Override
    public void onWritable() {}
  }
}
