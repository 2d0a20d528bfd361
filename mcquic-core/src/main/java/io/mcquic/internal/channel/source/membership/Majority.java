package io.mcquic.internal.channel.source.membership;

import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.source.rate.PacketSizes;
import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.wire.PacketLayout;
import java.util.Collection;
import java.util.List;

/** What most peers can take, whatever their paths. A peer votes once, with its worst membership. */
final class Majority {
  /** A stream by unicast that is this close to the head could go faster. */
  private static final int STREAM_SLACK = 512;

  /** What a member of a timely channel leaves unreported although it keeps up. */
  private static final int USUAL_FLIGHT = Cadence.PACKETS_PER_REPORT + PacketLayout.MAX_RUN;

  private final SendWindow window;
  private final PacketSizes sizes;
  private final Votes capacities = new Votes();
  private final Votes deliveries = new Votes();
  private final Votes flights = new Votes();
  private final Votes losses = new Votes();
  private final List<Votes> all = List.of(capacities, deliveries, flights, losses);
  private int voters;
  private int ahead;
  private int idle;
  private int keepingUp;

  Majority(SendWindow window, PacketSizes sizes) {
    this.window = window;
    this.sizes = sizes;
  }

  void count(Collection<PeerState> peers, long sentPackets, long now) {

    all.forEach(Votes::clear);
    voters = ahead = idle = keepingUp = 0;
    long messages = window.messagesEndedBefore(window.head());
    for (PeerState peer : peers) {
      vote(peer, sentPackets, messages, now);
    }
    all.forEach(Votes::sort);
  }

  private void vote(PeerState peer, long sentPackets, long sentMessages, long now) {
    double capacity = Double.MAX_VALUE;
    double delivered = Double.MAX_VALUE;
    double loss = -1;
    long flight = GroupLimits.NONE;
    long symbols = GroupLimits.NONE;
    long messages = GroupLimits.NONE;
    boolean keepsUp = true;
    for (MemberState member : peer.memberships) {
      if (!member.isConnected() || member.replay != null) {
        continue;
      }
      capacity = Math.min(capacity, capacity(member, now));
      delivered = Math.min(delivered, delivered(member));
      symbols = Math.min(symbols, member.symbols);
      messages = Math.min(messages, member.messages);
      if (member.listens()) {
        flight = Math.min(flight, member.flightLimit);
        loss = Math.max(loss, member.path.loss());
        keepsUp &=
            sentPackets - member.nextPacket
                <= Math.max(
                    sizes.scale(USUAL_FLIGHT), (member.flightLimit - member.nextPacket) / 4);
      }
    }
    if (symbols == GroupLimits.NONE) {
      return;
    }
    voters++;
    capacities.add(capacity);
    deliveries.add(delivered);
    flights.add((double) flight);
    if (loss >= 0) {
      losses.add(loss);
    }
    ahead += window.shareFrom(symbols) < 0.5 ? 1 : 0;
    idle += symbols >= window.head() && messages >= sentMessages ? 1 : 0;
    keepingUp += keepsUp ? 1 : 0;
  }

  private double capacity(MemberState member, long now) {
    if (member.listens() || member.mode == MemberState.Mode.PROBING) {
      return member.path.capacity(now);
    }
    return window.head() - member.feed.position() <= STREAM_SLACK
        ? Math.max(Cadence.INITIAL_RATE, 2 * delivered(member))
        : delivered(member);
  }

  double delivered(MemberState member) {
    return member.listens() ? member.path.delivered() : member.pace.recent() * sizes.current();
  }

  /** Returns the bytes per second that at least half could take. */
  double capacity() {
    return capacities.upperMedian();
  }

  /** Returns the bytes per second that at least half get. */
  double deliveredToHalf() {
    return deliveries.upperMedian();
  }

  double deliveredToMost() {
    return deliveries.lowerMedian();
  }

  /** Returns the packet number up to which at least half have room. */
  long flightLimit() {
    return voters == 0
        ? GroupLimits.NONE
        : Math.min(GroupLimits.NONE, (long) flights.upperMedian());
  }

  /** Returns the loss that at least half of the listeners have. */
  double loss() {
    return losses.upperMedian();
  }

  boolean halfKeepUp() {
    return 2 * keepingUp >= voters;
  }

  boolean mostAreAhead() {
    return 2 * ahead > voters;
  }

  /** Returns whether most have consumed all that was sent. */
  boolean mostAreIdle() {
    return 2 * idle > voters;
  }

  boolean anyIsIdle() {
    return idle > 0;
  }
}
