package io.mcquic.internal.channel.receiver.path;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.channel.copies.CopyPort;
import io.mcquic.internal.channel.receiver.ReceiverOutput;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.StateFrame.Copies;
import io.mcquic.internal.wire.WayFrame;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Chooses a member's way: the group if that works, else copies, else the connection. */
public final class Paths {
  /** Tells the source of a change. */
  public interface Changes {
    void onChange(StateFrame.Action action, Cause cause, long way, Copies copies);
  }

  private final GroupMonitor group;
  private final @Nullable CopyMonitor copies;
  private final Changes changes;
  private final ReceiverOutput output;
  private final NewPackets byGroup = new NewPackets();
  private final NewPackets byCopy = new NewPackets();
  private StateFrame.Action action = StateFrame.Action.LEAVE;
  private Cause cause = Cause.NONE;
  private Way announced = Way.CONNECTION;

  public Paths(AnnounceFrame announce, boolean multicast, ReceiverOutput output, Changes changes) {
    this.changes = changes;
    this.output = output;
    group = new GroupMonitor(announce.info(), multicast, output, this::onGroupChange);
    CopyPort port = announce.features().has(Features.COPIES) ? output.copyPort() : null;
    copies = port == null ? null : new CopyMonitor(announce, port, this::tell);
  }

  public GroupMonitor group() {
    return group;
  }

  /** Returns whether any way for the group's packets is open. */
  public boolean isOpen() {
    return group.isJoined() || (copies != null && copies.isOpen());
  }

  /** Returns whether the group's packets alone serve the member now. */
  public boolean isListening() {
    return group.isListening() || byCopies() != null;
  }

  private @Nullable CopyMonitor byCopies() {
    return copies != null && copies.state() == Copies.WORKING ? copies : null;
  }

  /** Returns the way at the latest poll. */
  public Way lastWay() {
    return announced;
  }

  private Way way() {
    CopyMonitor working = byCopies();
    return working != null ? working.kind() : group.isListening() ? Way.MULTICAST : Way.CONNECTION;
  }

  /** Returns whether the source sends copies, which it does only while it hears from the member. */
  public boolean needsRenewal() {
    return copies != null && copies.isOpen() && copies.kind() == Way.COPIES;
  }

  public int largestPacket() {
    CopyMonitor working = byCopies();
    return working != null ? working.largestPacket() : group.largestPacket();
  }

  public int bufferBytes() {
    CopyMonitor working = byCopies();
    return working != null ? working.bufferBytes() : group.bufferBytes();
  }

  /** Leaves every way, for good or until the group's next start. */
  public void stop() {
    group.stop();
    if (copies != null) {
      copies.setWanted(false);
    }
  }

  public void onOffer(WayFrame offer, long now) {
    if (copies != null && offer.way() > copies.way()) {
      group.setDisplaced(offer.instead(), now);
      copies.onOffer(offer, group.isWanted(), now);
    }
  }

  /**
   * Returns whether a datagram from the source (null) or a forwarder has packets that are awaited.
   */
  public boolean onCopy(ByteBuffer datagram, @Nullable InetSocketAddress from) {
    return copies != null && copies.onCopy(datagram, from);
  }

  /** Returns whether a datagram on a forwarder's group may hold packets. */
  public boolean onForwarderGroup(ByteBuffer datagram, long now) {
    return copies != null && copies.onForwarderGroup(datagram, now);
  }

  public NewPackets newPackets(boolean copied) {
    return copied ? byCopy : byGroup;
  }

  /** Acts on the new packets of a run. */
  public void onRunEnd(long now) {
    if (byGroup.count > 0) {
      group.onPacket(byGroup.longest, byGroup.heartbeatMs, now);
    }
    if (byCopy.count > 0 && copies != null) {
      copies.onPackets(byCopy, now);
    }
    byGroup.clear();
    byCopy.clear();
  }

  private void onGroupChange(StateFrame.Action newAction, Cause newCause) {
    action = newAction;
    cause = newCause;
    long from = group.copiesFrom(0);
    if (copies != null && (from == 0 || from == Time.NEVER)) {
      copies.setWanted(from == 0);
    }
    tell();
  }

  private void tell() {
    changes.onChange(
        action,
        cause,
        copies == null ? 0 : copies.way(),
        copies == null ? Copies.OFF : copies.state());
  }

  /** Acts on what is overdue, and returns when to look again. */
  public long poll(long stuckSince, long rtt, long now) {
    long deadline = group.poll(stuckSince, rtt, now);
    if (copies != null) {
      if (copies.state() == Copies.OFF && now >= group.copiesFrom(rtt)) {
        copies.setWanted(true);
        tell();
      }
      deadline =
          Math.min(
              deadline,
              copies.state() == Copies.OFF
                  ? group.copiesFrom(rtt)
                  : copies.poll(stuckSince, rtt, now));
    }
    if (way() != announced) {
      announced = way();
      output.onWay(announced);
    }
    return deadline;
  }
}
