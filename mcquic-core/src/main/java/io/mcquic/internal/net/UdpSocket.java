package io.mcquic.internal.net;

import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A UDP socket on a {@link Loop}. Every method, the factories too, must be called on that loop, and
 * none blocks. A factory's exception is one line that names the cause.
 */
public final class UdpSocket {
  /** The most datagrams read before timers and other sockets get their turn. */
  static final int BATCH = 256;

  /** The same in bytes, for large or merged datagrams. */
  private static final int BATCH_BYTES = 384 << 10;

  private static final long READ_RETRY_MS = 100;
  private static final Logger LOG = LoggerFactory.getLogger(UdpSocket.class);

  private final LoopThread loop;
  private final Binding binding;
  private final DatagramListener listener;
  private final Failures failures;
  private final SendBacklog backlog;

  private long tooLong;
  private boolean reading = true;
  private boolean closed;

  private UdpSocket(LoopThread loop, Binding binding, DatagramListener listener) {
    this.loop = loop;
    this.binding = binding;
    this.listener = listener;
    failures = new Failures(System::nanoTime, this::reportLater);
    backlog = new SendBacklog(binding.port(), failures, this::watch);
  }

  /** Opens a socket for datagrams of up to 9,000 bytes. A wildcard serves IPv4 and IPv6. */
  public static UdpSocket bind(
      Loop loop, InetSocketAddress local, int bufferBytes, DatagramListener listener)
      throws IOException {
    return start(loop, Binding.unicast(isEpoll(loop), local, false, bufferBytes), listener);
  }

  /** Opens a socket on this wildcard's port, which takes over one address. */
  UdpSocket bindBeside(Loop sameLoop, InetAddress address, int bufferBytes, DatagramListener its)
      throws IOException {
    var local = new InetSocketAddress(address, localAddress().getPort());
    binding.port().sharePort(true);
    try {
      return start(sameLoop, Binding.unicast(isEpoll(sameLoop), local, true, bufferBytes), its);
    } finally {
      binding.port().sharePort(false);
    }
  }

  /**
   * Opens a socket that sends to a group, members on this host included. It drops datagrams that
   * exceed the interface's MTU or 9,000 bytes. {@link GroupSender} keeps one open.
   */
  static UdpSocket multicastSender(
      Loop loop,
      InetAddress group,
      InetAddress source,
      NetworkInterface nif,
      int ttl,
      int bufferBytes,
      DatagramListener listener)
      throws IOException {
    return start(
        loop, Binding.sender(isEpoll(loop), group, source, nif, ttl, bufferBytes), listener);
  }

  /**
   * Opens a socket that gets what one source sends to one group, and sends nothing. Other sockets
   * and processes may join the same group and port. The kernel may merge datagrams of one size, and
   * a shorter last, into one; the listener must tell them apart.
   */
  public static UdpSocket join(
      Loop loop,
      InetSocketAddress group,
      InetAddress source,
      NetworkInterface nif,
      int bufferBytes,
      DatagramListener listener)
      throws IOException {
    return start(loop, Binding.member(isEpoll(loop), group, source, nif, bufferBytes), listener);
  }

  /**
   * Has this host report a membership again, for a switch that has forgotten it. Leaving and
   * joining sends no report while another socket of the host stays a member, but a change of the
   * host's filter does, and a moment's membership for all sources is one.
   */
  public static void reportMembership(InetAddress group, NetworkInterface nif) {
    var family =
        group instanceof Inet6Address ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET;
    try (DatagramChannel passing = DatagramChannel.open(family)) {
      passing.join(group, nif);
    } catch (IOException | UnsupportedOperationException e) {
      LOG.debug("Cannot report the membership of {} again", group, e);
    }
  }

  private static boolean isEpoll(Loop loop) {
    requireLoop(loop.thread());
    return loop.thread().isEpoll();
  }

  private static void requireLoop(LoopThread loop) {
    if (Thread.currentThread() != loop) {
      throw new IllegalStateException("a socket may be used only on " + loop.getName());
    }
  }

  private static UdpSocket start(Loop loop, Binding binding, DatagramListener listener)
      throws IOException {
    var socket = new UdpSocket(loop.thread(), binding, listener);
    loop.thread().opened(socket);
    try {
      binding.port().register(loop.thread(), socket.new Events());
      socket.watch();
    } catch (IOException | RuntimeException e) {
      socket.close();
      throw e;
    }
    return socket;
  }

  /** Returns the address bound, with the port that was chosen. */
  public InetSocketAddress localAddress() {
    return binding.local();
  }

  /** Returns the usable size of the receive buffer, as the system granted it. */
  public int receiveBufferBytes() {
    return binding.receiveBufferBytes();
  }

  int largestDatagram() {
    return binding.maxDatagram();
  }

  /**
   * Copies a datagram, which leaves with the next {@link #flush()} at the latest. Consecutive ones
   * of one size to one address, and a shorter last, share a system call. A closed socket ignores
   * it.
   */
  public void send(byte[] data, int offset, int length, InetSocketAddress to) {
    requireLoop(loop);
    if (binding.source() != null) {
      throw new IllegalStateException("a joined socket only receives");
    }
    if (to.isUnresolved()) {
      throw new IllegalArgumentException(to.getHostString() + " is not resolved");
    }
    if (closed) {
      return;
    }
    if (length > binding.maxDatagram()) {
      tooLong++;

    } else {
      loop.segmentBatch().add(backlog, data, offset, length, to);
    }
  }

  /** Hands what was sent to the kernel, or to the backlog if that has no room. */
  public void flush() {
    requireLoop(loop);
    loop.segmentBatch().flush(backlog);
  }

  /** Returns false while a backlog waits for room in the kernel. */
  public boolean isWritable() {
    return backlog.isEmpty();
  }

  /** Returns how many datagrams overflowed the backlog, were refused, or were too long. */
  public long dropped() {
    return backlog.dropped() + tooLong;
  }

  /** Flushes, drops any backlog, and closes the socket. It may be called again. */
  public void close() {
    if (closed) {
      return;
    }
    flush();
    closed = true;
    loop.closed(this);
    backlog.discard();
    try {
      binding.port().close();
    } catch (IOException e) {
      LOG.debug("Cannot close {}", binding.local(), e);
    }
  }

  private void watch() {
    if (!closed) {
      binding.port().watch(reading, !backlog.isEmpty());
    }
  }

  /** Reports in a task of its own, since the listener may be in the middle of a send. */
  private void reportLater(IOException failure) {
    if (!loop.events().isShutdown()) {
      loop.events()
          .execute(
              () -> {
                if (!closed) {
                  String obstacle = Obstacles.ofAddress(binding.local().getAddress());
                  listener.onError(
                      obstacle == null
                          ? failure
                          : new IOException(failure.getMessage() + " (" + obstacle + ")", failure));
                }
              });
    }
  }

  private void read() {
    try {
      int count = readBatch();
      if (count != 0 && !closed) {
        endBatch(count > 0);
      }
    } catch (IOException e) {
      failures.receiveFailed(binding.local(), e);
      pauseReading();
      endBatch(false);
    }
  }

  /** Returns how many datagrams emptied the socket, or -1 if more may wait. */
  private int readBatch() throws IOException {
    ByteBuffer buffer = loop.receiveBuffer();
    int bytes = 0;
    for (int count = 0; count < BATCH && bytes < BATCH_BYTES && !closed; count++) {
      // One byte more shows whether the datagram was cut.
      buffer.clear().limit(binding.maxDatagram() + 1);
      InetSocketAddress from = binding.port().receive(buffer, binding.source());
      if (from == null) {
        return count;
      }
      bytes += buffer.remaining();
      deliver(buffer, from);
    }
    return -1;
  }

  private void deliver(ByteBuffer data, InetSocketAddress from) {
    if (data.remaining() > binding.maxDatagram()) {
      tooLong++;
    } else {
      try {
        listener.onDatagram(data, from);
      } catch (RuntimeException e) {
        listenerFailed(e);
      }
    }
  }

  private void endBatch(boolean empty) {
    try {
      if (empty) {
        listener.onEmpty();
      }
      listener.onBatchEnd();
    } catch (RuntimeException e) {
      listenerFailed(e);
    }
  }

  /** A socket that stays readable while its reads fail would keep the loop spinning. */
  @SuppressWarnings("FutureReturnValueIgnored") // The timer does nothing on a closed socket.
  private void pauseReading() {
    reading = false;
    watch();
    loop.events()
        .schedule(
            () -> {
              reading = true;
              watch();
            },
            READ_RETRY_MS,
            TimeUnit.MILLISECONDS);
  }

  private void write() {
    backlog.drain(loop.segmentBatch().borrowBuffer());
    if (backlog.isEmpty()) {
      watch();
      try {
        listener.onWritable();
      } catch (RuntimeException e) {
        listenerFailed(e);
      }
    }
  }

  /** Netty would answer an exception by putting the whole loop to sleep for a second. */
  private void listenerFailed(RuntimeException e) {
    LOG.error("The listener of {} failed", Interfaces.text(binding.local()), e);
  }

  private final class Events implements Port.Owner {
    @Override
    public void onReady(boolean readable, boolean writable) {
      if (writable && !backlog.isEmpty()) {
        write();
      }
      if (readable) {
        read();
      }
    }

    @Override
    public void onShutdown() {
      close();
    }
  }
}
