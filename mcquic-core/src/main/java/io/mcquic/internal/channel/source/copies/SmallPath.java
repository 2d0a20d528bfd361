package io.mcquic.internal.channel.source.copies;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.rate.GroupRate;
import io.mcquic.internal.channel.source.rate.PacketSizes;
import io.mcquic.internal.wire.Features;
import java.util.Collection;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one member with a small MTU from holding all others to its packet size: it leaves the
 * group, and gets the large packets in fragments. That costs the source's link a copy, so it ends
 * as soon as a link is what limits the rate.
 */
public final class SmallPath {
  /** Time for a few probes, since it may have missed one by chance. */
  private static final long PATIENCE = 150 * Time.MILLI;

  /** Time for the packets to grow, once it has left. */
  private static final long TRIAL = 2 * Time.SECOND;

  private final Ways ways;
  private final PacketSizes sizes;
  private final GroupRate rate;
  private @Nullable MemberState candidate;
  private @Nullable MemberState leftOut;
  private long since;

  public SmallPath(Ways ways, PacketSizes sizes, GroupRate rate) {
    this.ways = ways;
    this.sizes = sizes;
    this.rate = rate;
  }

  public void review(Collection<MemberState> members, long now) {
    if (leftOut != null) {
      reviewLeftOut(leftOut, now);
      return;
    }
    MemberState found =
        sizes.suitsJumbo(rate.bytesPerSecond()) && !rate.isLinkLimited(now)
            ? onlySmall(members)
            : null;
    if (!Objects.equals(found, candidate)) {
      candidate = found;
      since = now;
    } else if (found != null && now - since >= PATIENCE && found.way.fragmentsRest.isOver(now)) {
      leftOut = found;
      candidate = null;
      since = now;
      ways.setFragmentSize(found, found.largestPacket);
    }
  }

  private void reviewLeftOut(MemberState member, long now) {
    since = sizes.current() == sizes.max() && member.way.isByCopies() ? now : since;
    if (member.way.fragmentSize == 0 || now - since > TRIAL || rate.isLinkLimited(now)) {
      leftOut = null;
      member.way.fragmentsRest.begin(true, now + 10 * TRIAL);
      if (member.way.fragmentSize > 0) {
        ways.setFragmentSize(member, 0);
      }
    }
  }

  private @Nullable MemberState onlySmall(Collection<MemberState> members) {
    MemberState small = null;
    int large = 0;
    for (MemberState member : members) {
      if (!member.features.has(Features.COPIES)) {
        return null;
      }
      if (!member.listens()) {
        continue;
      }
      if (member.largestPacket == sizes.max()) {
        large++;
      } else if (small == null) {
        small = member;
      } else {
        return null;
      }
    }
    return small != null && large >= 2 && 2 * small.largestPacket <= sizes.max() ? small : null;
  }
}
