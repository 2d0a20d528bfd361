package io.mcquic.internal.server;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.channel.copies.DatagramBatch;
import io.mcquic.internal.channel.source.MemberSnapshot;
import io.mcquic.internal.channel.source.Source;
import io.mcquic.internal.channel.source.SourceOutput;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.SourceSnapshot;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.replay.Archive;
import io.mcquic.internal.net.GroupSender;
import io.mcquic.internal.runtime.Callbacks;
import io.mcquic.internal.runtime.EventDispatcher;
import io.mcquic.internal.runtime.Failure;
import io.mcquic.internal.runtime.Futures;
import io.mcquic.internal.runtime.Link;
import io.mcquic.internal.runtime.MachineDriver;
import io.mcquic.internal.runtime.MemberHandle;
import io.mcquic.internal.runtime.PeerStream;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one channel's source on the loop, with its socket, its outbox and its members. */
public final class Publisher {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);

  static final String RESTARTING = "the sender is restarting";

  /** What a channel runs in. */
  record Host(
      Reactor server,
      Reactor reactor,
      Callbacks callbacks,
      EventDispatcher events,
      int socketBufferBytes,
      Consumer<Publisher> onClosed) {}

  /** While any of these changes, a closing channel is still getting somewhere. */
  private record Progress(long sentSymbols, long bufferedBytes, long confirmedMessages) {}

  private final Host host;
  private final Link link;
  private final ChannelInfo info;
  private final InetSocketAddress authGroup;
  private final ChannelLock lock;
  private final CopySender copies;
  private final long run;
  private final Source source;
  private final MachineDriver driver;
  private final Outbox outbox;
  private final GroupSender socket;
  private final Confirmations confirmations;
  private final ChannelMembers members;
  private final Waiters waiters;
  private final CompletableFuture<Boolean> closed = new CompletableFuture<>();
  private volatile @Nullable Predicate<PeerStream> streamAcceptor;

  private boolean closing;

  /** Whether the application has yet to say that all is sent, so that closing is an abort. */
  private volatile boolean unfinished;

  private volatile boolean returning;
  private long linger = Time.NEVER;
  private @Nullable Progress progress;
  private long progressAt;

  Publisher(
      Host host, Link link, SourceSettings settings, ChannelConfig config, NetworkInterface nif)
      throws IOException {
    this.host = host;
    this.link = link;
    info = settings.info();
    authGroup = info.authGroup();
    lock = new ChannelLock(host.server(), host.reactor());
    run = settings.feed().run();
    Archive archive =
        new ApplicationArchive(
            config.feed(), this, host.callbacks(), task -> change(task, () -> {}));
    source = new Source(settings, new Output(), archive);
    driver = new MachineDriver(host.reactor(), this::pollHeld, this::onFault);
    copies = new CopySender(info.channelId(), lock, driver::soon);
    waiters = new Waiters(source, host.callbacks());
    outbox = new Outbox(settings, driver::soon, host.callbacks());
    confirmations = new Confirmations(source, host.callbacks());
    members =
        new ChannelMembers(
            this, host.server(), lock, source, confirmations, driver::soon, config.maxMembers());
    socket =
        new GroupSender(
            host.reactor().loop(),
            info.group().getAddress(),
            info.source(),
            nif,
            config.ttlOn(nif),
            host.socketBufferBytes(),
            e -> host.events().postError(link.channel(), e),
            driver::soon);
  }

  public Link link() {
    return link;
  }

  public ChannelInfo info() {
    return info;
  }

  public long run() {
    return run;
  }

  public Outbox outbox() {
    return outbox;
  }

  public void setStreamAcceptor(Predicate<PeerStream> acceptor) {
    streamAcceptor = acceptor;
  }

  @Nullable Predicate<PeerStream> streamAcceptor() {
    return streamAcceptor;
  }

  public SourceSnapshot snapshot() {
    return read(source::snapshot);
  }

  MemberSnapshot snapshot(ServerMember member) {
    return read(() -> source.snapshot(member.state));
  }

  public List<MemberHandle> handles() {
    return read(() -> List.copyOf(members.all()));
  }

  ChannelMembers members() {
    return members;
  }

  private <T> T read(Supplier<T> reader) {
    return host.reactor().read(() -> lock.hold(reader));
  }

  /**
   * Returns true once there are so many members; false if time runs out or the channel is closed.
   */
  public boolean awaitMembers(int count, long timeoutNanos) throws IOException {
    CompletableFuture<Boolean> reached = new CompletableFuture<>();
    change(() -> waiters.awaitMembers(count, reached), () -> reached.complete(false));
    try {
      return Futures.completesWithin(reached, timeoutNanos)
          ? reached.join()
          : handles().size() >= count;
    } finally {
      reached.complete(false);
    }
  }

  public CompletableFuture<Confirmations.Result> confirm() {
    CompletableFuture<Confirmations.Result> result = new CompletableFuture<>();
    long messages = outbox.messages();
    change(
        () -> confirmations.await(messages, result),
        () -> result.completeExceptionally(closedFailure()));
    return result;
  }

  public CompletableFuture<Long> rotateKey() {
    CompletableFuture<Long> inUse = new CompletableFuture<>();
    change(
        () -> waiters.awaitKey(source.rotateKey(Reactor.now()), inUse),
        () -> inUse.completeExceptionally(closedFailure()));
    return inUse;
  }

  /**
   * Ends the channel once all is confirmed, or nothing has moved for the linger time.
   *
   * @param forRestart whether members are left to wait for another run. The first call decides
   */
  public CompletableFuture<Boolean> close(Duration lingerTime, boolean forRestart) {
    if (unfinished && !forRestart) {
      return abort("it was closed before all was sent");
    }
    outbox.close("the channel is closed");
    change(
        () -> {
          if (!closing && forRestart) {
            returning = true;
            source.requestReports(outbox.messages());
          }
          closing = true;
          linger = Math.min(linger, lingerTime.toNanos());
        },
        () -> {});
    return closed;
  }

  public void setUnfinished(boolean isUnfinished) {
    unfinished = isUnfinished;
  }

  /** Ends the channel now, as a failure. One that is closing for a restart goes on with that. */
  public CompletableFuture<Boolean> abort(String reason) {
    unfinished = true;
    outbox.close("the channel was aborted: " + reason);
    change(
        () -> {
          if (!returning) {
            shutDown("the sender aborted the channel: " + reason);
          }
        },
        () -> {});
    return closed;
  }

  private void change(Runnable whileOpen, Runnable onceClosed) {
    Runnable task =
        () -> {
          if (closed.isDone()) {
            host.callbacks().execute(onceClosed);
          } else {
            lock.run(whileOpen);
            driver.soon();
          }
        };
    if (!host.reactor().execute(task)) {
      onceClosed.run();
    }
  }

  static Failure closedFailure() {
    return new Failure(Cause.SENDER_CLOSED, "the channel is closed");
  }

  public boolean isClosed() {
    return closed.isDone();
  }

  boolean isReturning() {
    return returning;
  }

  private long pollHeld(long now) {
    return lock.hold(() -> poll(now));
  }

  // The rest runs with the channel held.

  private long poll(long now) {
    boolean drained = outbox.drainTo(source);
    if (closing && drained && !returning && !unfinished) {
      source.finish();
    }
    long deadline = source.poll(now);
    socket.flush();
    source.onSent(now, Reactor.now());
    answerWaiters(false);
    if (closing) {
      deadline = Math.min(deadline, lingerUntil(now));
      boolean over = now >= lingerUntil(now);
      if (returning && (over || source.confirmedMessages() >= outbox.messages())) {
        leaveForRestart(now);
      } else if (over || source.isFinished()) {
        shutDown("the sender closed the channel before this receiver had everything");
      }
    }
    return !drained && source.hasRoom() ? now : deadline;
  }

  /** Cuts off those that can come back first, so that they are told of no end. */
  private void leaveForRestart(long now) {
    for (ServerMember member : members.all()) {
      if (member.reconnects()) {
        source.onDisconnect(member.state, RESTARTING, now);
      }
    }
    shutDown(RESTARTING);
  }

  private long lingerUntil(long now) {
    SourceSnapshot snapshot = source.snapshot();
    Progress reached =
        new Progress(snapshot.symbols(), snapshot.bufferedBytes(), source.confirmedMessages());
    if (!reached.equals(progress)) {
      progress = reached;
      progressAt = now;
    }
    return progressAt + linger;
  }

  private void answerWaiters(boolean all) {
    confirmations.settle(members.all(), all);
    waiters.settle(all);
  }

  private void onFault(Throwable e) {
    LOG.error("The channel '{}' failed", link.channel(), e);
    outbox.close("the channel failed: " + e);
    lock.run(() -> shutDown("the sender failed"));
  }

  private void shutDown(String detail) {
    driver.stop();
    source.close(detail);
    socket.close();
    answerWaiters(true);
    lock.onServer(() -> host.onClosed().accept(this));
    closed.complete(true);
  }

  private final class Output implements SourceOutput {
    @Override
    public void multicast(byte[] data, int offset, int length, boolean authPath) {
      socket.send(data, offset, length, authPath ? authGroup : info.group());
    }

    @Override
    public long messagesBegun() {
      return outbox.begun();
    }

    @Override
    public boolean isWritable() {
      return socket.isWritable() && copies.isWritable();
    }

    @Override
    public void copy(DatagramBatch datagrams, List<MemberState> clients) {
      socket.flush();
      copies.send(datagrams, clients);
    }

    @Override
    public void onWay(MemberState state, Way way) {
      host.events().postWay(link.channel(), members.of(state), way);
    }

    @Override
    public void onEvent(EventKind what, @Nullable MemberState state, Cause cause, String detail) {
      if (state != null && (what == EventKind.JOINED || what == EventKind.RECONNECTED)) {
        members.onArrival(state);
      }
      ServerMember member = members.of(state);
      if (member != null && what == EventKind.LEFT) {
        members.onDeparture(member, cause);
      }
      host.events()
          .post(
              what,
              cause,
              link.channel(),
              member,
              member == null ? detail : explain(member, cause, detail));
    }

    /** Replaces general advice by the cause, if that shows on this host. */
    private String explain(ServerMember member, Cause cause, String advice) {
      return switch (cause) {
        case NO_MULTICAST, MULTICAST_SILENT ->
            socket.whySilent(
                member.address().getAddress(), cause == Cause.MULTICAST_SILENT, advice);
        case LARGE_PACKETS_LOST -> socket.whyOnlySmall(info.packetSize(), advice);
        default -> advice;
      };
    }
  }
}
