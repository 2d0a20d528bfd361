package io.mcquic.internal.net;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A UDP socket on a {@link Loop}. Every method, the factories too, must be called on that loop, and
 * none blocks. A factory's exception is one line that names the cause.
 */
public final class UdpSocket {
  /** The most datagrams read before timers and other sockets get their turn. */
  static final int BATCH = 256;

  /** The full batches after which a joined socket goes to a {@link BatchReader}. */
  static final int FULL_BATCHES_TO_HAND_OVER = 16;

  private static final long READ_RETRY_MS = 100;
  private static final Logger LOG = LoggerFactory.getLogger(UdpSocket.class);

  private final LoopThread loop;
  private final Binding binding;
  private final DatagramListener listener;
  private final Failures failures;
  private final Outbox outbox;
  private @Nullable BatchReader batchReader;
  private int fullBatches;
  private long tooLong;
  private boolean reading = true;
  private boolean closed;

  private UdpSocket(LoopThread loop, Binding binding, DatagramListener listener) {
    this.loop = loop;
    this.binding = binding;
    this.listener = listener;
    failures = new Failures(System::nanoTime, this::reportLater);
    outbox = new Outbox(binding.port(), failures, this::watch);
  }

  /** Opens a socket for datagrams of up to 1,500 bytes. A wildcard serves IPv4 and IPv6. */
  public static UdpSocket bind(
      Loop loop, InetSocketAddress local, int bufferBytes, DatagramListener listener)
      throws IOException {
    return start(loop, Binding.unicast(isEpoll(loop), local, bufferBytes), listener);
  }

  /**
   * Opens a socket that sends to groups, members on this host included. Its datagrams must fit the
   * interface's MTU and 9,000 bytes.
   */
  public static UdpSocket multicastSender(
      Loop loop,
      InetAddress source,
      NetworkInterface nif,
      int ttl,
      int bufferBytes,
      DatagramListener listener)
      throws IOException {
    return start(loop, Binding.sender(isEpoll(loop), source, nif, ttl, bufferBytes), listener);
  }

  /**
   * Opens a socket that gets what one source sends to one group, and sends nothing. Other sockets
   * and processes may join the same group and port.
   */
  public static UdpSocket join(
      Loop loop,
      InetSocketAddress group,
      InetAddress source,
      NetworkInterface nif,
      int maxDatagram,
      int bufferBytes,
      DatagramListener listener)
      throws IOException {
    return start(
        loop,
        Binding.member(isEpoll(loop), group, source, nif, maxDatagram, bufferBytes),
        listener);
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
      String reason = "a packet of %s bytes is too large, at most %s fit";
      failures.sendFailed(
          to, length, new IOException(reason.formatted(length, binding.maxDatagram())));
    } else {
      loop.sendRun().add(outbox, data, offset, length, to);
    }
  }

  /** Hands what was sent to the kernel, or to the backlog if that has no room. */
  public void flush() {
    requireLoop(loop);
    loop.sendRun().flush(outbox);
  }

  /** Returns false while a backlog waits for room in the kernel. */
  public boolean isWritable() {
    return outbox.isEmpty();
  }

  /** Returns how many datagrams overflowed the backlog, were refused, or were too long. */
  public long dropped() {
    return outbox.dropped() + tooLong;
  }

  /** Flushes, drops any backlog, and closes the socket. It may be called again. */
  public void close() {
    if (closed) {
      return;
    }
    flush();
    closed = true;
    loop.closed(this);
    outbox.discard();
    try {
      if (batchReader != null) {
        batchReader.close();
      } else {
        binding.port().close();
      }
    } catch (IOException e) {
      LOG.debug("Cannot close {}", binding.local(), e);
    }
  }

  boolean readsInBatches() {
    return batchReader != null;
  }

  private void watch() {
    if (!closed) {
      binding.port().watch(reading, !outbox.isEmpty());
    }
  }

  /** Reports in a task of its own, since the listener may be in the middle of a send. */
  private void reportLater(IOException failure) {
    if (!loop.events().isShutdown()) {
      loop.events()
          .execute(
              () -> {
                if (!closed) {
                  listener.onError(failure);
                }
              });
    }
  }

  private void read() {
    ByteBuffer buffer = loop.receiveBuffer();
    int count = 0;
    try {
      for (; count < BATCH && !closed; count++) {
        // One byte more shows whether the datagram was cut.
        buffer.clear().limit(binding.maxDatagram() + 1);
        InetSocketAddress from = binding.port().receive(buffer, binding.source());
        if (from == null) {
          break;
        }
        deliver(buffer, from);
      }
    } catch (IOException e) {
      failures.receiveFailed(binding.local(), e);
      pauseReading();
    }
    if (count > 0) {
      endBatch(count);
    }
    InetSocketAddress source = binding.source();
    if (count == BATCH && source != null && !closed && ++fullBatches == FULL_BATCHES_TO_HAND_OVER) {
      batchReader = binding.port().readInBatches(loop, new Batches(source));
    }
  }

  private void deliver(ByteBuffer data, InetSocketAddress from) {
    if (data.remaining() > binding.maxDatagram()) {
      tooLong++;
    } else if (!closed) {
      try {
        listener.onDatagram(data, from);
      } catch (RuntimeException e) {
        listenerFailed(e);
      }
    }
  }

  private void endBatch(int datagrams) {
    if (!closed) {
      try {
        if (datagrams < BATCH) {
          listener.onEmpty();
        }
        listener.onBatchEnd();
      } catch (RuntimeException e) {
        listenerFailed(e);
      }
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
    outbox.drain(loop.sendRun().borrowBuffer());
    if (outbox.isEmpty()) {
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
      if (writable && !outbox.isEmpty()) {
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

  private final class Batches implements BatchReader.Sink {
    private final InetSocketAddress source;
    private int count;

    Batches(InetSocketAddress source) {
      this.source = source;
    }

    @Override
    public void onDatagram(ByteBuffer data) {
      count++;
      deliver(data, source);
    }

    @Override
    public void onBatchEnd() {
      endBatch(count);
      count = 0;
    }

    @Override
    public void onFailure(Throwable cause) {
      failures.receiveFailed(binding.local(), cause);
    }
  }
}
