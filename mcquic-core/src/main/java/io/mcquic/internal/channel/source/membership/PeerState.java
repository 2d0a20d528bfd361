package io.mcquic.internal.channel.source.membership;
import java.util.List;
import io.mcquic.internal.wire.TokenBucket;
import java.util.ArrayList;
import io.mcquic.internal.channel.source.repair.RepairShare;

/** One peer in one channel. However many memberships it has, it has one vote, one place and one account. */
public final class PeerState {
public static final int MAX_MEMBERSHIPS = 64;

public final PeerBudget budget;
public final RepairShare repairShare;
/** Changes of path. Each costs events and offers, and cannot be ignored. */
public final TokenBucket moves = new TokenBucket(200, 1000);
final List<MemberState> memberships = new ArrayList<>(1);
final Debt debt;
int detachments;

public PeerState(PeerBudget budget, long head, long now) { this(budget, new Debt(), head, now); }

PeerState(PeerBudget budget, Debt debt, long head, long now) { this.budget = budget; this.debt = debt; repairShare = new RepairShare(head, now); }


}
