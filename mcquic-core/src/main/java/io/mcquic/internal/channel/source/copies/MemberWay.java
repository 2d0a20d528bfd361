package io.mcquic.internal.channel.source.copies;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.channel.copies.Passes;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.wire.ForwardFrame;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.StateFrame.Copies;
import org.jspecify.annotations.Nullable;

/** What a source knows about the copies that one client takes, and those that it passes on. */
public final class MemberWay {
  private static final long FIRST_REST = 2 * Time.SECOND;
  private static final long LONGEST_REST = 30 * Time.SECOND;

  /** A time for which something that has failed is not tried, doubled with each recent failure. */
  static final class Rest {
    private long until = Time.LONG_AGO;
    private long length;

    boolean isOver(long now) {
      return now >= until;
    }

    /** If the failure may be another's, the first costs nothing. */
    void begin(boolean sure, long now) {
      boolean recent = now - until < 2 * LONGEST_REST;
      length =
          recent ? Math.min(LONGEST_REST, Math.max(FIRST_REST, 2 * length)) : sure ? FIRST_REST : 0;
      until = now + length;
    }
  }

  // From its MC_STATE.
  StateFrame.Action action = StateFrame.Action.LEAVE;
  Copies state = Copies.OFF;
  long workingSince = Time.NEVER;

  long heardAt;

  /** The number of the latest offer, and whether that stands. */
  long number;

  boolean offered;

  /** Who sends its copies by that offer, or null for the source. */
  @Nullable MemberState upstream;

  /** If it has left the group for copies, the longest datagram that reaches it. */
  int fragmentSize;

  /** The dedicated forwarder that has failed it last. */
  @Nullable MemberState failedBy;

  final Rest sourceRest = new Rest();
  final Rest forwardersRest = new Rest();
  final Rest fragmentsRest = new Rest();

  // As a forwarder.
  @Nullable ForwardFrame offer;
  @Nullable Passes tickets;
  int treePlace = -1;
  int assigned;

  /** Returns the size beyond which its copies are cut into fragments. */
  public int longestDatagram() {
    return isLeftOut() ? fragmentSize : Integer.MAX_VALUE;
  }

  /** Returns whether it has left the group, whose datagrams are too large for it. */
  public boolean isLeftOut() {
    return fragmentSize > 0;
  }

  /** Returns whether it has asked for copies, and has yet to try a way. */
  public boolean awaitsOffer() {
    return state == Copies.WAITING;
  }

  public boolean isByCopies() {
    return state == Copies.WORKING;
  }

  /** Returns whether new symbols are of use on the source's own group. */
  boolean awaitsGroup() {
    return action == StateFrame.Action.LISTEN
        || (action == StateFrame.Action.JOIN && state == Copies.OFF);
  }

  public Way way() {
    return isByCopies()
        ? (upstream == null ? Way.COPIES : Way.FORWARDER)
        : action == StateFrame.Action.LISTEN ? Way.MULTICAST : Way.CONNECTION;
  }
}
