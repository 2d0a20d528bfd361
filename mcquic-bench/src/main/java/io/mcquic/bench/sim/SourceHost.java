package io.mcquic.bench.sim;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.copies.DatagramBatch;
import io.mcquic.internal.channel.source.MemberSnapshot;
import io.mcquic.internal.channel.source.Source;
import io.mcquic.internal.channel.source.SourceOutput;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.SourceSnapshot;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.CloseFrame;
import io.mcquic.internal.wire.Fragments;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WireException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The server: a real source, the application that writes to it, and its connections. */
public final class SourceHost {
  /** The socket is backed up while the first link has this much to send. */
  private static final long SOCKET_BACKLOG = 4 * Time.MILLI;

  private final Timeline timeline;
  private final Node root;
  private final ChannelInfo info;
  private final Source source;
  private final Poller poller;
  private final Script script = new Script();
  private final Traffic unicast = new Traffic();
  private final List<RecordedEvent> notices = new ArrayList<>();
  private final Map<MemberState, Client> peers = new HashMap<>();
  private boolean finishing;
  private boolean blocked;

  SourceHost(Timeline timeline, Node root, SourceSettings settings) {
    this.timeline = timeline;
    this.root = root;
    info = settings.info();
    source = new Source(settings, new Output());
    poller = new Poller(timeline, "the source", this::poll);
  }

  /** Offers a message, which waits in the application while the source has no room. */
  public void send(long size) {
    offer(size, false);
  }

  /** Offers so many bytes of a message, and then abandons it. */
  public void sendAndAbort(long size) {
    offer(size, true);
  }

  private void offer(long size, boolean aborted) {
    script.add(new Script.Message(size, timeline.now(), aborted));
    poller.soon();
  }

  /** Offers a file in messages of one size, but for the last. */
  public void sendFile(long bytes, int messageSize) {
    for (long sent = 0; sent < bytes; sent += messageSize) {
      send(Math.min(messageSize, bytes - sent));
    }
  }

  /** Ends the channel after what has been offered. */
  public void finish() {
    finishing = true;
    poller.soon();
  }

  /** Makes the host's timer coarse. Windows has a tick of 15.6 ms. */
  void setTimerTick(long nanos) {
    poller.setTick(nanos);
  }

  public void rotateKey() {
    source.rotateKey(timeline.now());
    poller.soon();
  }

  /** Removes a receiver's membership, which changes the group key. */
  public void remove(ReceiverHost receiver) {
    source.dismiss(receiver.member(), Cause.REMOVED, "removed", timeline.now());
    poller.soon();
  }

  public ChannelInfo info() {
    return info;
  }

  Script script() {
    return script;
  }

  public boolean isFinished() {
    return source.isFinished();
  }

  long confirmedMessages() {
    return source.confirmedMessages();
  }

  public SourceSnapshot snapshot() {
    return source.snapshot();
  }

  public MemberSnapshot snapshot(ReceiverHost receiver) {
    return source.snapshot(receiver.member());
  }

  /** Returns what the server has sent on all its connections. */
  public Traffic unicast() {
    return unicast;
  }

  /** Returns the UDP payload bytes sent on all paths. */
  public long bytesSent() {
    return unicast.bytes() + snapshot().multicastBytes() + snapshot().copiedBytes();
  }

  List<RecordedEvent> notices() {
    return List.copyOf(notices);
  }

  private long poll(long now) {
    script.writeTo(source);
    if (finishing && script.isWritten()) {
      source.finish();
    }
    blocked = false;
    long deadline = source.poll(now);
    if (!script.isWritten() && source.hasRoom()) {
      return now;
    }
    return blocked ? Math.min(deadline, now + root.down().backlog() / 2) : deadline;
  }

  /** Returns the server's user of a new connection. */
  ConnectionEnd.Handler accept(
      ReceiverHost host, ConnectionEnd connection, Consumer<MemberState> onAdmitted) {
    return new Client(host, connection, onAdmitted);
  }

  private final class Output implements SourceOutput {
    @Override
    public void multicast(byte[] data, int offset, int length, boolean authPath) {
      root.multicast(Arrays.copyOfRange(data, offset, offset + length));
    }

    @Override
    public void copy(DatagramBatch datagrams, List<MemberState> clients) {
      for (MemberState client : clients) {
        ReceiverHost host = Objects.requireNonNull(peers.get(client)).host;
        List<SimulatedLink> route = host.node().route(true);
        Fragments.Cutter cutter = new Fragments.Cutter(info.channelId());
        Fragments.Outlet outlet =
            (data, offset, length) -> {
              byte[] copy = Arrays.copyOfRange(data, offset, offset + length);
              Node.carry(route, length, () -> host.onCopy(copy, null));
            };
        datagrams.sendTo(
            (data, offset, length, to) ->
                cutter.send(data, offset, length, client.way.longestDatagram(), outlet),
            info.group());
      }
    }

    @Override
    public boolean isWritable() {
      blocked = root.down().backlog() > SOCKET_BACKLOG;
      return !blocked;
    }

    @Override
    public void onEvent(EventKind what, @Nullable MemberState member, Cause cause, String detail) {
      notices.add(new RecordedEvent(timeline.now(), what, cause, detail));
    }
  }

  private final class Client implements ConnectionEnd.Handler {
    private final ReceiverHost host;
    private final ConnectionEnd connection;
    private final Consumer<MemberState> onAdmitted;
    private boolean subscribed;
    private @Nullable MemberState member;

    Client(ReceiverHost host, ConnectionEnd connection, Consumer<MemberState> onAdmitted) {
      this.host = host;
      this.connection = connection;
      this.onAdmitted = onAdmitted;
    }

    @Override
    public void onFrame(Frame frame) throws WireException {
      if (frame instanceof SubscribeFrame request) {
        subscribe(request);
      } else if (member != null) {
        source.onFrame(member, frame, timeline.now());
      } else if (frame instanceof CloseFrame) {
        // It overtook the subscription, which must then not begin.
        subscribed = true;
      }
      poller.soon();
    }

    private void subscribe(SubscribeFrame request) {
      if (!subscribed) {
        subscribed = true;
        member = source.admit(request, connection, host.peer(), timeline.now());
        onAdmitted.accept(member);
        Client replaced = peers.put(member, this);
        if (replaced != null) {
          replaced.member = null;
          replaced.connection.close();
        }
      }
    }

    @Override
    public byte @Nullable [] pull(int maxBytes) {
      Frame frame = member == null ? null : source.pull(member, maxBytes, timeline.now());
      poller.soon();
      return frame == null ? null : frame.encode(0);
    }

    @Override
    public void onClosed() {
      if (member != null) {
        source.onDisconnect(member, "timed out", timeline.now());
        poller.soon();
      }
    }
  }
}
