package io.mcquic.internal.channel.source.membership;

import io.mcquic.internal.channel.source.repair.RepairShare;
import io.mcquic.internal.wire.TokenBucket;
import java.util.ArrayList;
import java.util.List;

/**
 * One peer in one channel. However many memberships it has, it has one vote, one place and one
 * account.
 */
public final class PeerState {

  public final PeerBudget budget;
  public final RepairShare repairShare;

  /** Changes of path. Each costs events and offers, and cannot be ignored. */
  public final TokenBucket moves = new TokenBucket(500, 5000);

  final List<MemberState> memberships = new ArrayList<>(1);
  final Debt debt;
  int detachments;

  /** How many of its memberships get copies from the source. */
  public int copied;

  public PeerState(PeerBudget budget, long head, long now) {
    this(budget, new Debt(), head, now);
  }

  PeerState(PeerBudget budget, Debt debt, long head, long now) {
    this.budget = budget;
    this.debt = debt;
    repairShare = new RepairShare(head, now);
  }
}
