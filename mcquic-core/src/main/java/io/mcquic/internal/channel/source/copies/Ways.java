package io.mcquic.internal.channel.source.copies;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ForwardFrame;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.StateFrame.Copies;
import io.mcquic.internal.wire.WayFrame;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Offers each member that asks for copies one way: a forwarder of its site, else a place in the
 * tree if it forwards itself, else the source. A way that fails rests, and is then offered again.
 */
public final class Ways {
  /** Copies stop after this much silence. */
  private static final long SILENCE = 800 * Time.MILLI;

  private static final long REVIEW_GAP = 50 * Time.MILLI;
  private static final long GAP_PER_MEMBER = 10 * Time.MICRO;

  /**
   * Beyond this many, a burst's copies would hold up the next. The rest stay on their connections.
   */
  private static final int MAX_DIRECT = 256;

  private static final int MAX_DIRECT_PER_PEER = 4;

  /** A host above that has had its own packets for this long is to blame for a failure below. */
  private static final long SETTLED = Time.SECOND;

  private final Forwarders forwarders;
  private final Tree tree = new Tree();
  private final Set<MemberState> asking = new LinkedHashSet<>();
  private final Set<MemberState> direct = new LinkedHashSet<>();
  private final List<MemberState> targets = new ArrayList<>();
  private int groupListeners;
  private int groupWatchers;
  private int fallbacks;
  private long reviewAt;

  public Ways(Forwarders forwarders) {
    this.forwarders = forwarders;
  }

  static boolean isThere(MemberState client, long now) {
    return client.isConnected() && now - client.way.heardAt < SILENCE;
  }

  /** Returns whether new symbols are of use on the source's own group. */
  public boolean anyAwaitsGroup() {
    return groupListeners > 0;
  }

  /** Returns whether heartbeats are. */
  public boolean anyWatchesGroup() {
    return groupWatchers > 0;
  }

  /** Returns whether a member waits for the group to work again. */
  public boolean anyFellBack() {
    return fallbacks > 0;
  }

  /** Returns who gets the source's copies now, in a list that the next call changes. */
  public List<MemberState> targets(long now) {
    targets.clear();
    if (!asking.isEmpty()) {
      for (MemberState member : direct) {
        if (isThere(member, now)) {
          targets.add(member);
        }
      }
      for (MemberState forwarder : forwarders.all()) {
        if (forwarder.way.assigned > 0 && isThere(forwarder, now)) {
          targets.add(forwarder);
        }
      }
    }
    return targets;
  }

  public void onHeard(MemberState client, long now) {
    client.way.heardAt = now;
  }

  /** Takes a client's offer to forward. Only its first on a connection counts. */
  public void onOffer(MemberState client, ForwardFrame offer) {
    if (client.way.offer == null && Forwarders.addressOf(client) != null) {
      client.way.offer = offer;
    }
  }

  public void onState(MemberState member, StateFrame state, long now) {
    MemberWay way = member.way;
    boolean current = way.offered && state.way() == way.number;
    setState(way, state.action(), state.copies());
    way.workingSince =
        current && state.copies() == Copies.WORKING ? Math.min(way.workingSince, now) : Time.NEVER;
    if (state.copies() == Copies.OFF) {
      // Unless it has yet to hear that it is to leave the group.
      if (way.fragmentSize == 0 || state.action() != StateFrame.Action.LISTEN) {
        stop(member, now);
      }
      return;
    }
    if (current && state.copies() == Copies.WAITING) {
      onFailure(member, now);
    }
    asking.add(member);
    choose(member, now);
  }

  private void setState(MemberWay way, StateFrame.Action action, Copies copies) {
    count(way, -1);
    way.action = action;
    way.state = copies;
    count(way, 1);
  }

  private void count(MemberWay way, int change) {
    groupListeners += way.awaitsGroup() ? change : 0;
    groupWatchers += way.action != StateFrame.Action.LEAVE ? change : 0;
    fallbacks += way.action == StateFrame.Action.FALLBACK ? change : 0;
  }

  /** Forgets a member that has lost its connection or its membership. */
  public void onUnplugged(MemberState member) {
    setState(member.way, StateFrame.Action.LEAVE, Copies.OFF);
    member.way.offer = null;
    leave(member);
  }

  private void stop(MemberState member, long now) {
    if (member.detached && member.unicastCause == Cause.SLOW_LINK && member.way.offered) {
      onFailure(member, now);
    }
    leave(member);
  }

  private void leave(MemberState member) {
    withdraw(member);
    asking.remove(member);
    tree.remove(member);
    member.way.fragmentSize = 0;
  }

  private void withdraw(MemberState member) {
    MemberWay way = member.way;
    if (way.offered && way.upstream != null) {
      way.upstream.way.assigned--;
    }
    way.offered = false;
    way.upstream = null;
    member.peer.copied -= direct.remove(member) ? 1 : 0;
  }

  private void onFailure(MemberState member, long now) {
    MemberWay way = member.way;
    MemberState above = way.upstream;
    withdraw(member);
    if (above == null) {
      way.sourceRest.begin(true, now);
      restFromTree(member, true, now);
    } else if (forwarders.contains(above)) {
      way.failedBy = above;
      way.forwardersRest.begin(true, now);
    } else if (above.way.treePlace >= 0 && now - above.way.workingSince >= SETTLED) {
      restFromTree(above, true, now);
      restFromTree(member, false, now);
    }
  }

  private void restFromTree(MemberState member, boolean sure, long now) {
    if (member.way.treePlace >= 0) {
      member.way.forwardersRest.begin(sure, now);
      if (!member.way.forwardersRest.isOver(now)) {
        tree.remove(member);
      }
    }
  }

  /**
   * Has a member leave the group, and get its packets in fragments of a size; with 0, come back.
   */
  void setFragmentSize(MemberState member, int size) {
    leave(member);
    member.way.fragmentSize = size;
    asking.add(member);
    offer(member, null);
  }

  /** Follows the comings and goings of forwarders, and returns when to be called again. */
  public long review(long now) {
    // At once: a member that moved up and kept its way would take all below it down to its depth.
    for (MemberState moved = tree.nextDisplaced(); moved != null; moved = tree.nextDisplaced()) {
      if (asking.contains(moved)) {
        choose(moved, now);
      }
    }
    if (asking.isEmpty()) {
      return Time.NEVER;
    }
    if (now >= reviewAt) {
      reviewAt = now + Math.max(REVIEW_GAP, asking.size() * GAP_PER_MEMBER);
      asking.forEach(member -> choose(member, now));
    }
    return reviewAt;
  }

  private void choose(MemberState member, long now) {
    MemberWay way = member.way;
    if (way.fragmentSize > 0) {
      return;
    }
    MemberState above = forwarders.nearest(member, now);
    if (above == null && way.offer != null && way.forwardersRest.isOver(now)) {
      tree.add(member);
      above = tree.above(member);
    } else {
      tree.remove(member);
    }
    if (way.offered && Objects.equals(above, way.upstream)) {
      return;
    }
    if (above != null
        || (way.sourceRest.isOver(now)
            && member.peer.copied < MAX_DIRECT_PER_PEER
            && (direct.size() < MAX_DIRECT || way.treePlace >= 0))) {
      offer(member, above);
    }
  }

  private void offer(MemberState member, @Nullable MemberState above) {
    MemberWay way = member.way;
    withdraw(member);
    way.number++;
    way.offered = true;
    way.upstream = above;
    way.workingSince = Time.NEVER;
    if (above == null) {
      member.peer.copied += direct.add(member) ? 1 : 0;
      member.send(new WayFrame(way.number, way.fragmentSize > 0, null, Secret.EMPTY, null, null));
    } else {
      above.way.assigned++;
      member.send(Forwarders.wayThrough(above, member));
    }
  }

  /** Returns how many hosts pass a member's packets on, the source included. */
  public static int hops(MemberState member) {
    int hops = 1;
    // Offers that have yet to be reviewed can form a circle.
    for (MemberState above = member.way.upstream;
        above != null && hops < Byte.MAX_VALUE;
        above = above.way.upstream) {
      hops++;
    }
    return hops;
  }
}
