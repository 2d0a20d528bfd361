package io.mcquic.bench.sim;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.copies.CopyPort;
import io.mcquic.internal.channel.copies.ForwardingPort;
import io.mcquic.internal.channel.receiver.Receiver;
import io.mcquic.internal.channel.receiver.ReceiverOutput;
import io.mcquic.internal.channel.receiver.ReceiverSettings;
import io.mcquic.internal.channel.receiver.ReceiverSnapshot;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.membership.PeerBudget;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.Frame;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.ObjLongConsumer;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A client: a real receiver with its socket, its application, and a connection that it renews. */
public final class ReceiverHost {
  private static final long RECONNECT_PAUSE = 250 * Time.MILLI;

  private final Simulation simulation;
  private final Timeline timeline;
  private final Node node;
  private final CheckingSink inbox;
  private final SocketBuffer socket;
  private final Receiver receiver;
  private final CopySockets copies;
  private final Poller poller;
  private final Traffic sent = new Traffic();
  private final List<RecordedEvent> notices = new ArrayList<>();
  private @Nullable ConnectionEnd connection;
  private @Nullable MemberState member;
  private long firstMessage = -1;
  private boolean joinFails;
  private UnaryOperator<@Nullable Frame> lie = frame -> frame;
  private PeerBudget peer = new PeerBudget();
  private Cause end = Cause.NONE;
  private String endDetail = "";
  private long endedAt = Time.NEVER;

  ReceiverHost(
      Simulation simulation,
      Node node,
      ReceiverSettings settings,
      CopySockets.Role role,
      RandomGenerator random) {
    this.simulation = simulation;
    this.node = node;
    timeline = simulation.timeline();
    inbox = new CheckingSink(timeline, simulation.source().script(), settings.ordered());
    copies = new CopySockets(simulation, this, node, role);
    receiver = new Receiver(settings, inbox, new Output(), random);
    poller = new Poller(timeline, "a receiver", this::poll);
    socket = new SocketBuffer(timeline, this::onDatagram, receiver::onSocketEmpty);
  }

  public Node node() {
    return node;
  }

  public CheckingSink inbox() {
    return inbox;
  }

  public CopySockets copies() {
    return copies;
  }

  SocketBuffer socket() {
    return socket;
  }

  public ReceiverSnapshot snapshot() {
    return receiver.snapshot();
  }

  /** Returns what this host has sent. */
  public Traffic sent() {
    return sent;
  }

  /** Returns the events of one kind. */
  List<RecordedEvent> notices(EventKind what) {
    return notices.stream().filter(notice -> notice.what() == what).toList();
  }

  /** Returns the first message that was meant for this receiver, or -1 before its admission. */
  public long firstMessage() {
    return firstMessage;
  }

  /** Returns why the subscription ended, or no cause while it lasts. */
  public Cause end() {
    return end;
  }

  public long endedAt() {
    return endedAt;
  }

  public void setMulticast(boolean wanted) {
    receiver.setMulticast(wanted, timeline.now());
    poller.soon();
  }

  /** Makes later attempts to join the group fail, or work. */
  public void setJoinFails(boolean fails) {
    joinFails = fails;
  }

  public void unsubscribe() {
    receiver.close(Cause.UNSUBSCRIBED, "");
  }

  /** Loses the connection without a word to the server, as after a change of address. */
  public void breakConnection() {
    if (connection != null) {
      connection.close();
    }
  }

  /** Sends a frame that the receiver did not make, as a faulty member would. */
  public void sendFrame(Frame frame) {
    Objects.requireNonNull(connection).send(frame);
  }

  /** Changes each frame that the receiver makes. Null withholds it. */
  void setLie(UnaryOperator<@Nullable Frame> change) {
    lie = change;
  }

  PeerBudget peer() {
    return peer;
  }

  void bePeerWith(ReceiverHost other) {
    peer = other.peer;
  }

  boolean isAdmitted() {
    return member != null && connection != null && end == Cause.NONE;
  }

  MemberState member() {
    return Objects.requireNonNull(member, "not yet admitted");
  }

  /** Makes a connection, which takes one round trip once the server can be reached. */
  void connect() {
    if (end != Cause.NONE) {
      return;
    }
    if (!node.isReachable()) {
      timeline.after(RECONNECT_PAUSE, this::connect);
      return;
    }
    boolean limited = simulation.plan().hasUnicastCongestionControl();
    SourceHost server = simulation.source();
    ConnectionEnd near = new ConnectionEnd(timeline, node, true, limited, sent);
    ConnectionEnd far = new ConnectionEnd(timeline, node, false, limited, server.unicast());
    timeline.after(
        node.rtt(),
        () -> {
          near.open(far, new Client());
          far.open(near, server.accept(this, far, admitted -> member = admitted));
          connection = near;
          receiver.connect(new Lying(near));
          poller.soon();
        });
  }

  private void onDatagram(byte[] datagram) {
    receiver.onDatagram(ByteBuffer.wrap(datagram), timeline.now());
    poller.now();
  }

  /** Takes a copy from a forwarder, or with null from the source. */
  void onCopy(byte[] datagram, @Nullable InetSocketAddress from) {
    handle(
        (machine, now) -> {
          machine.onCopy(ByteBuffer.wrap(datagram), from, now);
          machine.onSocketEmpty(now);
        });
  }

  void handle(ObjLongConsumer<Receiver> input) {
    input.accept(receiver, timeline.now());
    poller.soon();
  }

  private long poll(long now) {
    boolean idle = noteConsumed(now);
    long handedOver = receiver.handedOver();
    long deadline = receiver.poll(now);
    if (inbox.busyUntil() > now) {
      return Math.min(deadline, inbox.busyUntil());
    }
    return idle && receiver.handedOver() > handedOver ? now : deadline;
  }

  private boolean noteConsumed(long now) {
    boolean idle = inbox.busyUntil() <= now;
    if (idle) {
      receiver.onConsumed(receiver.epochs(), receiver.handedOver());
    }
    return idle;
  }

  @Override
  public String toString() {
    return "end=" + end + " " + endDetail + " " + snapshot() + " " + notices;
  }

  private final class Client implements ConnectionEnd.Handler {
    @Override
    public void onFrame(Frame frame) {
      if (firstMessage < 0 && frame instanceof AnnounceFrame announce) {
        firstMessage = announce.place().start();
      }
      receiver.onFrame(frame, timeline.now());
      poller.soon();
    }

    @Override
    public void onClosed() {
      connection = null;
      receiver.onDisconnect();
      poller.soon();
      timeline.after(RECONNECT_PAUSE, ReceiverHost.this::connect);
    }
  }

  private final class Output implements ReceiverOutput {
    @Override
    public int join(ChannelInfo info) throws IOException {
      if (joinFails) {
        throw new IOException("no such device");
      }
      node.listen(socket::add);
      return SocketBuffer.CAPACITY;
    }

    @Override
    public @Nullable CopyPort copyPort() {
      return simulation.plan().hasCopies() ? copies : null;
    }

    @Override
    public @Nullable ForwardingPort forwardingPort() {
      return copies.forwardingPort();
    }

    @Override
    public void leave() {
      node.listen(null);
      socket.clear();
    }

    @Override
    public void onEvent(EventKind what, Cause cause, String detail) {
      notices.add(new RecordedEvent(timeline.now(), what, cause, detail));
    }

    @Override
    public void onAdmitted() {
      onEvent(EventKind.JOINED, Cause.NONE, "");
    }

    @Override
    public void onEnd(Cause cause, String detail) {
      end = cause;
      endDetail = detail;
      endedAt = timeline.now();
    }
  }

  private final class Lying implements ControlPath {
    private final ControlPath path;

    Lying(ControlPath path) {
      this.path = path;
    }

    @Override
    public void send(Frame frame) {
      Frame told = lie.apply(frame);
      if (told != null) {
        path.send(told);
      }
    }

    @Override
    public void requestPull() {
      path.requestPull();
    }

    @Override
    public long rttNanos() {
      return path.rttNanos();
    }
  }
}
