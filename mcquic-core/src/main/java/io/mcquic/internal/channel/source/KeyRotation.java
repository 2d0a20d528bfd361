package io.mcquic.internal.channel.source;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.source.membership.GroupLimits;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.membership.Roster;
import io.mcquic.internal.channel.source.packet.GroupKeys;
import io.mcquic.internal.wire.Cause;

/** Brings new group keys to the members, and decides when each comes into use. */
final class KeyRotation {
  private final GroupKeys keys;
  private final Roster roster;
  private final GroupLimits limits;
  private final SourceOutput output;
  private long departuresAtRenewal;

  KeyRotation(GroupKeys keys, Roster roster, GroupLimits limits, SourceOutput output) {
    this.keys = keys;
    this.roster = roster;
    this.limits = limits;
    this.output = output;
  }

  void renew(boolean revoke, long now) {
    departuresAtRenewal = roster.departures();
    keys.renew(revoke, limits.maxRtt(), now);
    for (MemberState member : roster.members()) {
      if (member.keyed) {
        keys.sendNewest(member);
      }
    }
    limits.awaitKey();
  }

  void poll(long now) {
    if (!keys.isWaiting()
        || (limits.confirmedKey() < keys.newestNumber() && now < keys.switchBy())) {
      return;
    }
    boolean heldByDeparted = roster.departures() != departuresAtRenewal;
    if (heldByDeparted) {
      renew(false, now);
    }
    if (!heldByDeparted || now >= keys.switchBy()) {
      keys.useNewest();
      output.onEvent(EventKind.KEY_ROTATED, null, Cause.NONE, "key " + keys.currentNumber());
    }
  }
}
