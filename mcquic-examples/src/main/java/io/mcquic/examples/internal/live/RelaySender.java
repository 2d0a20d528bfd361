package io.mcquic.examples.internal.live;

import io.mcquic.Channel;
import io.mcquic.ChannelStats;
import io.mcquic.Member;
import io.mcquic.MemberStats;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * Sends each datagram that arrives on a UDP port as a message, until it is interrupted.
 *
 * <p>It never waits for the channel: a datagram that would be late is dropped. An abandoned message
 * then takes its place, which receivers count as lost.
 */
public final class RelaySender implements AutoCloseable {
  private static final int MAX_DATAGRAM = 65_535;
  private static final long TICK_MILLIS = 100;
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(TICK_MILLIS);
  private static final int TICKS_PER_OVERFLOW_COUNT = 10;
  private static final Duration LEAST_BACKLOG = Duration.ofSeconds(1);
  private static final Duration LINGER = Duration.ofSeconds(1);

  /** From the signal to the end, whatever is left. */
  private static final long ENDING_NANOS = TimeUnit.SECONDS.toNanos(3);

  private final Inlet inlet;
  private final Console console;
  private final long backlogMillis;
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(MAX_DATAGRAM);
  private final Backlog backlog = new Backlog();
  private int awaitedMembers;
  private long maxBacklogBytes;
  private long entered;
  private long early;
  private long overflows;
  private long untoldDrops;
  private boolean warned;

  /** Binds the port. */
  public RelaySender(UdpPlace place, int waitFor, Duration expiry, Console console)
      throws Problem, IOException {
    this.console = console;
    awaitedMembers = waitFor;
    backlogMillis = Math.max(LEAST_BACKLOG.toMillis(), expiry.toMillis());
    inlet = new Inlet(place);
  }

  /**
   * Sends until the thread is interrupted.
   *
   * @param closer closes the channel or its server with a linger time
   */
  public void send(Channel channel, Consumer<Duration> closer, Report report) throws IOException {
    console.line("relaying " + inlet + " until Ctrl-C");
    if (awaitedMembers > 0) {
      console.line("waiting for " + Text.count(awaitedMembers, "receiver"));
    }
    try {
      relay(channel);
    } catch (InterruptedIOException e) {
      // Ctrl-C is how a relay ends.
    }
    Thread.interrupted();
    console.showEvents(false);
    long endAt = System.nanoTime() + ENDING_NANOS;
    takeTheRest(channel, endAt - ENDING_NANOS / 2);
    List<Member> members = channel.members();
    CompletableFuture.delayedExecutor(endAt - System.nanoTime(), TimeUnit.NANOSECONDS)
        .execute(() -> channel.close(Duration.ZERO));
    closer.accept(LINGER);
    backlog.onSent(channel.stats().sentMessages());
    describe(members, report);
  }

  private void relay(Channel channel) throws IOException {
    long ticks = 0;
    long tickAt = System.nanoTime();
    boolean uncounted = false;
    while (!Thread.currentThread().isInterrupted()) {
      if (System.nanoTime() - tickAt >= 0) {
        tickAt = System.nanoTime() + TICK_NANOS;
        if (++ticks % TICKS_PER_OVERFLOW_COUNT == 0) {
          countOverflows();
          uncounted = false;
        }
        look(channel);
      }
      if (inlet.receive(buffer)) {
        take(channel);
        uncounted = true;
      } else {
        inlet.await(uncounted || untoldDrops > 0 || backlog.bytes() > 0 ? TICK_MILLIS : 0);
      }
    }
  }

  private void takeTheRest(Channel channel, long deadline) throws IOException {
    look(channel);
    long readUntil = System.nanoTime() + 3 * TICK_NANOS;
    while (System.nanoTime() - readUntil < 0 && inlet.receive(buffer)) {
      take(channel);
    }
    countOverflows();
    for (look(channel); untoldDrops > 0 && System.nanoTime() - deadline < 0; look(channel)) {
      LockSupport.parkNanos(TICK_NANOS);
    }
  }

  private void take(Channel channel) throws IOException {
    entered++;
    if (awaitedMembers > 0 && channel.stats().members() < awaitedMembers) {
      if (early++ == 0) {
        console.line("dropping datagrams until the receivers have joined");
      }
      return;
    }
    awaitedMembers = 0;
    int length = buffer.remaining();
    if (backlog.bytes() <= maxBacklogBytes
        && length <= channel.maxMessageSize()
        && tellOfDrops(channel)
        && channel.trySend(buffer)) {
      backlog.add(length);
      return;
    }
    untoldDrops++;
    if (!warned) {
      warned = true;
      console.line(
          "dropping datagrams: they are more than --rate, --buffer or the network can take");
    }
  }

  /** Learns how far the channel has come, and at what rate. */
  private void look(Channel channel) throws IOException {
    ChannelStats stats = channel.stats();
    backlog.onSent(stats.sentMessages());
    maxBacklogBytes = (long) (stats.rate() / 8000.0 * backlogMillis);
    tellOfDrops(channel);
  }

  /** Returns whether there was room for all. Notices have some room when datagrams have none. */
  private boolean tellOfDrops(Channel channel) throws IOException {
    while (untoldDrops > 0
        && backlog.bytes() <= maxBacklogBytes * 1.25
        && channel.ready().isDone()) {
      channel.openMessage().abort();
      backlog.add(Backlog.NOTICE);
      untoldDrops--;
    }
    return untoldDrops == 0;
  }

  private void countOverflows() throws IOException {
    long more = inlet.overflows() - overflows;
    if (more <= 0) {
      return;
    }
    if (overflows == 0) {
      console.line(
          "dropping datagrams: a burst overflowed the socket's buffer of "
              + Text.size(inlet.bufferBytes())
              + "; raise net.core.rmem_max, and ?buffer_size= beyond 4 MiB");
    }
    overflows += more;
    entered += more;
    if (awaitedMembers > 0) {
      early += more;
    } else {
      untoldDrops += more;
    }
  }

  private void describe(List<Member> members, Report report) {
    List<Report> rows = new ArrayList<>();
    for (Member member : members) {
      MemberStats stats = member.stats();
      String address = Text.address(member.address());
      rows.add(
          new Report()
              .put("address", address)
              .put("path", stats.path())
              .put("lostDatagrams", stats.lostMessages()));
      console.line(
          "receiver "
              + address
              + ": on "
              + Text.words(stats.path())
              + ", lost "
              + Text.count(stats.lostMessages(), "datagram"));
    }
    long dropped = entered - backlog.sentDatagrams();
    report
        .put("datagrams", backlog.sentDatagrams())
        .put("bytes", backlog.sentBytes())
        .put("droppedDatagrams", dropped)
        .put("earlyDatagrams", early)
        .put("receivers", rows);
    console.line(
        "relayed "
            + Text.count(backlog.sentDatagrams(), "datagram")
            + ", "
            + Text.size(backlog.sentBytes())
            + "; dropped "
            + dropped
            + (early > 0 ? ", " + early + " of them while waiting for receivers" : ""));
  }

  @Override
  public void close() throws IOException {
    inlet.close();
  }
}
