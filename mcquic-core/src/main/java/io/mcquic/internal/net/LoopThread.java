package io.mcquic.internal.net;

import io.mcquic.internal.shaded.io.netty.buffer.ByteBuf;
import io.mcquic.internal.shaded.io.netty.buffer.Unpooled;
import io.mcquic.internal.shaded.io.netty.channel.ChannelException;
import io.mcquic.internal.shaded.io.netty.channel.IoHandle;
import io.mcquic.internal.shaded.io.netty.channel.IoRegistration;
import io.mcquic.internal.shaded.io.netty.channel.ManualIoEventLoop;
import io.mcquic.internal.shaded.io.netty.channel.epoll.Epoll;
import io.mcquic.internal.shaded.io.netty.channel.epoll.EpollIoHandler;
import io.mcquic.internal.shaded.io.netty.channel.nio.NioIoHandler;
import io.mcquic.internal.shaded.io.netty.util.concurrent.Future;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The thread behind a {@link Loop}, with the buffers that its sockets share.
 *
 * <p>It drives a manual event loop, because Netty's own loops start a global thread when they end.
 */
final class LoopThread extends Thread {
  private static final Logger LOG = LoggerFactory.getLogger(LoopThread.class);

  /** How long tasks may run before the sockets are polled again. */
  private static final long TASK_SLICE_NS = TimeUnit.MICROSECONDS.toNanos(500);

  /** How long tasks may go on adding tasks once the loop is closed. */
  private static final long DRAIN_NS = TimeUnit.MILLISECONDS.toNanos(100);

  private static final int BUFFER_BYTES = 1 << 16;

  private static volatile boolean epollRefused;

  /** Guarded by {@link Loop}. */
  int leases;

  private final boolean epoll;
  private final ManualIoEventLoop events;
  private final LoopExecutor executor;
  private final ByteBuf memory = Unpooled.directBuffer(2 * BUFFER_BYTES);
  private final ByteBuffer receiveBuffer = memory.nioBuffer(0, BUFFER_BYTES);
  private final SegmentBatch run = new SegmentBatch(memory.nioBuffer(BUFFER_BYTES, BUFFER_BYTES));
  private final Set<UdpSocket> sockets = new HashSet<>();

  private boolean finishing;

  private LoopThread(String name, boolean epoll) {
    super(name.startsWith("mcquic-") ? name : "mcquic-" + name);
    this.epoll = epoll;
    events =
        new ManualIoEventLoop(
            this, epoll ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
    executor = new LoopExecutor(events);
  }

  static boolean usesEpoll(boolean portable) {
    return !portable && !epollRefused && Epoll.isAvailable();
  }

  static LoopThread launch(String name, boolean epoll) {
    LoopThread thread;
    try {
      thread = new LoopThread(name, epoll);
    } catch (ChannelException | IllegalStateException e) {
      if (!epoll) {
        throw e;
      }
      thread = new LoopThread(name, false);
      epollRefused = true;
      LOG.warn(
          "The system refuses a part of epoll, so the JDK's sockets are used: {}", e.getMessage());
    }
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  boolean isEpoll() {
    return epoll;
  }

  ManualIoEventLoop events() {
    return events;
  }

  LoopExecutor executor() {
    return executor;
  }

  ByteBuffer receiveBuffer() {
    return receiveBuffer;
  }

  /** Returns the run of datagrams being gathered, for whichever socket sent last. */
  SegmentBatch segmentBatch() {
    return run;
  }

  void opened(UdpSocket socket) {
    sockets.add(socket);
  }

  void closed(UdpSocket socket) {
    sockets.remove(socket);
  }

  IoRegistration register(IoHandle handle) throws IOException {
    Future<IoRegistration> registered = events.register(handle);
    if (!registered.isSuccess()) {
      throw new IOException("cannot poll the socket: " + registered.cause(), registered.cause());
    }
    return registered.getNow();
  }

  void finish() {
    // As a task, so that the loop wakes and the tasks before it run.
    events.execute(() -> finishing = true);
    if (Thread.currentThread() instanceof LoopThread) {
      return;
    }
    boolean interrupted = false;
    while (isAlive()) {
      try {
        join();
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void run() {
    try {
      while (!finishing) {
        turn();
      }
      events.runNonBlockingTasks(DRAIN_NS);

      List.copyOf(sockets).forEach(UdpSocket::close);
      events.runNonBlockingTasks(DRAIN_NS);
      executor.stopAccepting();
      while (!events.isTerminated()) {
        turn();
      }
    } finally {
      memory.release();
    }
  }

  private void turn() {
    try {
      events.run(0, TASK_SLICE_NS);
    } catch (RuntimeException | Error e) {
      // Other connections share this thread, so it outlives the failure of one.
      LOG.error("Unexpected failure on {}", getName(), e);
    }
  }
}
