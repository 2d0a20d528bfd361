package io.mcquic.bench.sim;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import java.net.InetAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One end of a modelled QUIC connection. Frames are real bytes; packets and ACKs are only sizes.
 * Reliable frames are resent until acknowledged, and feedback frames go once.
 */
final class ConnectionEnd implements ControlPath {
  private static final int PACKET_SIZE = 1252;

  /** A short header with an 8-byte connection id and a 2-byte number, and the AEAD tag. */
  private static final int PACKET_OVERHEAD = 27;

  private static final int ACK_FRAME = 8;
  private static final int MIN_PULL = 100;
  private static final long KEEP_ALIVE = 5 * Time.SECOND;
  private static final long IDLE_TIMEOUT = 15 * Time.SECOND;
  private static final byte[] PING = {FrameType.PING};

  /** The user of the connection. */
  interface Handler {
    void onFrame(Frame frame) throws WireException;

    /** Returns an encoded frame of at most so many bytes, or null if none waits. */
    default byte @Nullable [] pull(int maxBytes) {
      return null;
    }

    void onClosed();
  }

  private final Timeline timeline;
  private final List<SimulatedLink> route;
  private final boolean client;
  private final InetAddress hostAddress;
  private final long rtt;
  private final Traffic traffic;
  private final Recovery recovery;
  private final Poller poller;
  private final ArrayDeque<byte[]> reliable = new ArrayDeque<>();
  private final ArrayDeque<byte[]> feedback = new ArrayDeque<>();
  private final BitSet received = new BitSet();
  private @Nullable ConnectionEnd peer;
  private @Nullable Handler handler;
  private boolean pulling;
  private int nextNumber;
  private int unacknowledged;
  private long ackAt = Time.NEVER;
  private long largestAt;
  private long heardAt;
  private long pingAt;

  ConnectionEnd(
      Timeline timeline, Node node, boolean client, boolean congestionControl, Traffic traffic) {
    this.timeline = timeline;
    this.client = client;
    this.traffic = traffic;
    route = node.route(!client);
    rtt = node.rtt();
    hostAddress = node.address();
    recovery = new Recovery(PACKET_SIZE, congestionControl, rtt, reliable::addAll);
    poller = new Poller(timeline, "a connection", this::poll);
  }

  void open(ConnectionEnd newPeer, Handler newHandler) {
    peer = newPeer;
    handler = newHandler;
    onHeard();
    poller.soon();
  }

  /** Ends this side. The peer finds out by its idle timeout. */
  void close() {
    Handler last = handler;
    handler = null;
    if (last != null) {
      last.onClosed();
    }
  }

  @Override
  public void send(Frame frame) {
    (frame.isFeedback() ? feedback : reliable).add(frame.encode(0));
    poller.soon();
  }

  @Override
  public void requestPull() {
    if (!pulling) {
      pulling = true;
      poller.soon();
    }
  }

  @Override
  public long rttNanos() {
    return rtt;
  }

  @Override
  public @Nullable InetAddress peerAddress() {
    return client ? null : hostAddress;
  }

  private long poll(long now) {
    if (now >= heardAt + IDLE_TIMEOUT) {
      close();
    }
    if (handler == null) {
      return Time.NEVER;
    }
    if (now >= pingAt) {
      pingAt = Time.NEVER;
      reliable.add(PING);
    }
    boolean probe = recovery.onTimer(now);
    while (sendPacket(handler, probe || recovery.hasRoom(), now)) {
      probe = false;
    }
    return Math.min(Math.min(recovery.deadline(), ackAt), Math.min(pingAt, heardAt + IDLE_TIMEOUT));
  }

  private boolean sendPacket(Handler user, boolean mayElicit, long now) {
    List<byte[]> frames = new ArrayList<>();
    int size = take(feedback, frames, PACKET_OVERHEAD + (unacknowledged > 0 ? ACK_FRAME : 0));
    int firstReliable = frames.size();
    if (mayElicit) {
      size = pull(user, frames, take(reliable, frames, size));
    }
    if (frames.isEmpty() && now < ackAt) {
      return false;
    }
    int number = nextNumber++;
    boolean eliciting = frames.size() > firstReliable;
    if (eliciting) {
      recovery.onSent(number, size, frames.subList(firstReliable, frames.size()), now);
    }
    int largest = unacknowledged > 0 ? received.length() - 1 : -1;
    long ackDelay = now - largestAt;
    unacknowledged = 0;
    ackAt = Time.NEVER;
    traffic.count(size);
    ConnectionEnd to = Objects.requireNonNull(peer);
    Node.carry(route, size, () -> to.onPacket(number, frames, eliciting, largest, ackDelay));
    return true;
  }

  private static int take(ArrayDeque<byte[]> queue, List<byte[]> frames, int sizeBefore) {
    int size = sizeBefore;
    while (!queue.isEmpty() && size + queue.element().length <= PACKET_SIZE) {
      size += queue.element().length;
      frames.add(queue.remove());
    }
    return size;
  }

  private int pull(Handler user, List<byte[]> frames, int sizeBefore) {
    int size = sizeBefore;
    // Room for an ACK is kept, so that a frame still fits when it is sent again.
    while (pulling && reliable.isEmpty() && PACKET_SIZE - ACK_FRAME - size >= MIN_PULL) {
      byte[] frame = user.pull(PACKET_SIZE - ACK_FRAME - size);
      pulling = frame != null;
      if (frame != null) {
        frames.add(frame);
        size += frame.length;
      }
    }
    if (size > PACKET_SIZE) {
      throw new IllegalStateException("a pulled frame is longer than was allowed");
    }
    return size;
  }

  private void onPacket(
      int number, List<byte[]> frames, boolean eliciting, int largestAcked, long ackDelay) {
    if (handler == null || received.get(number)) {
      return;
    }
    long now = timeline.now();
    boolean inOrder = number == received.length();
    largestAt = number >= received.length() ? now : largestAt;
    received.set(number);
    onHeard();
    if (eliciting) {
      boolean atOnce = ++unacknowledged >= 2 || !inOrder;
      ackAt = Math.min(ackAt, atOnce ? now : now + Recovery.MAX_ACK_DELAY);
    }
    if (largestAcked >= 0) {
      recovery.onAck(Objects.requireNonNull(peer).received, largestAcked, ackDelay, now);
    }
    frames.forEach(this::deliver);
    poller.now();
  }

  private void onHeard() {
    heardAt = timeline.now();
    pingAt = client ? heardAt + KEEP_ALIVE : Time.NEVER;
  }

  private void deliver(byte[] frame) {
    try {
      WireReader in = WireReader.of(frame);
      int type = (int) in.varint();
      if (type >= FrameType.MC_SUBSCRIBE && handler != null) {
        in.varint();
        in.varint();
        handler.onFrame(Objects.requireNonNull(Frame.decode(type, in)));
      }
    } catch (WireException e) {
      throw new IllegalStateException("an honest peer broke the protocol", e);
    }
  }
}
