package io.mcquic.internal.channel.source.repair;

import static io.mcquic.fec.internal.RepairEncoder.ROWS;

import io.mcquic.internal.channel.Blocks;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceCounters;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.packet.Burst;
import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.wire.ChannelInfo;
import java.util.Arrays;
import java.util.TreeMap;

/**
 * Decides which repairs to send. A repair covers what is retained of one block, so it serves every
 * member with a loss there: a block needs as many as its neediest member, less those in flight.
 *
 * <p>When one repair serves members with different losses, one of them is likely to lose it too. A
 * timely channel then sends a spare, behind its next symbols so that it covers those as well.
 */
public final class RepairScheduler {
  /** A member may ask for this many repairs beyond its losses, to allow for losing some. */
  private static final int SPARE = 3;

  /** More repairs of one block than this are never in flight. */
  private static final int REMEMBERED = 128;

  private static final class Block {
    final long index;

    /** Of each repair, its packet number times 128 plus the position after its last symbol. */
    long[] sent = new long[8];

    int sentCount;
    int pending;
    long wantedSince;
    long lastMissing;

    Block(long index) {
      this.index = index;
    }

    int inFlight(long nextPacket, int endPosition) {
      int count = 0;
      for (int i = Math.min(sentCount, sent.length) - 1; i >= 0; i--) {
        if (sent[i] >>> 7 >= nextPacket && (sent[i] & 127) >= endPosition) {
          count++;
        }
      }
      return count;
    }

    void record(long packet, long endPosition) {
      if (sentCount == sent.length && sent.length < REMEMBERED) {
        sent = Arrays.copyOf(sent, 2 * sent.length);
      }
      sent[sentCount % sent.length] = packet << 7 | endPosition;
      sentCount = (sentCount + 1) % (ROWS * REMEMBERED);
    }
  }

  private final SendWindow window;
  private final SourceCounters counters;
  private final RepairBudget budget;
  private final long maxDeferral;
  private final long spareLife;
  private final TreeMap<Long, Block> blocks = new TreeMap<>();
  private final TreeMap<Long, Block> wanted = new TreeMap<>();
  private long spareBlock;
  private long spareUntil = Time.LONG_AGO;

  public RepairScheduler(
      ChannelInfo info, SendWindow window, RepairBudget budget, SourceCounters counters) {
    this.budget = budget;
    this.window = window;
    this.counters = counters;
    spareLife = info.expirationMs() * Time.MILLI / 4;
    maxDeferral =
        info.isTimely()
            ? Math.min(10 * Time.MILLI, info.expirationMs() * Time.MILLI / 32)
            : 15 * Time.MILLI;
  }

  /**
   * Takes a member's losses in one block. Returns false if they exceed its share of the channel.
   */
  public boolean onLoss(
      long index, long missing, int repairs, long nextPacket, MemberState member, long now) {
    Block block = blocks.computeIfAbsent(index, Block::new);
    int asked = Math.min(repairs, Long.bitCount(missing) + SPARE);
    int more =
        asked
            - block.inFlight(nextPacket, Blocks.SIZE - Long.numberOfLeadingZeros(missing))
            - block.pending;
    if (more > 0 && !budget.take(more, member.peer.repairShare)) {
      return false;
    }
    if (more <= 0
        && (missing & block.lastMissing) == 0
        && now >= spareUntil
        && spareLife > 0
        && budget.take(1, member.peer.repairShare)) {
      spareBlock = index;
      spareUntil = now + spareLife;
    }
    block.lastMissing = missing;
    want(block, more, now);
    return true;
  }

  /** Notes that new symbols are being sent, which a spare repair waits for. */
  public void onNewSymbols(long now) {
    if (now < spareUntil) {
      spareUntil = Time.LONG_AGO;
      Block block = blocks.computeIfAbsent(spareBlock, Block::new);
      want(block, 1 - block.pending, Time.LONG_AGO);
    }
  }

  /**
   * Asks for repairs that nobody has requested, at the cost of the peer that they are meant for.
   */
  void addProactive(long index, int repairs, RepairShare share) {
    Block block = blocks.computeIfAbsent(index, Block::new);
    int more = repairs - block.pending;
    if (more > 0 && budget.take(more, share)) {
      want(block, more, Time.LONG_AGO);
    }
  }

  private void want(Block block, int more, long since) {
    if (more > 0) {
      block.wantedSince = block.pending == 0 ? since : Math.min(since, block.wantedSince);
      block.pending += more;
      wanted.put(block.index, block);
    }
  }

  public boolean hasWork() {
    return !wanted.isEmpty();
  }

  /** Adds repairs to a burst, oldest block first, while it has more room than it must keep. */
  public void fill(Burst burst, int keepRoom, boolean headAdvances, long now) {
    while (hasWork() && burst.room() > keepRoom) {
      Block block = wanted.firstEntry().getValue();
      long start = Blocks.start(block.index);
      long end = Math.min(start + Blocks.SIZE, window.head());
      boolean fillsSoon =
          headAdvances && end < start + Blocks.SIZE && window.tail() >= start + Blocks.SIZE;
      if (fillsSoon && now - block.wantedSince < maxDeferral) {
        // A repair of the whole block also serves those who have yet to lose something in it.
        return;
      }
      long first = Math.max(start, window.floor());
      if (first < end) {
        block.record(
            burst.addRepair(window.symbols(), first, end, block.sentCount % ROWS), end - start);
        counters.repairs++;
      }
      if (--block.pending == 0) {
        wanted.remove(block.index);
      }
    }
  }

  /** Forgets blocks that have left the window. */
  public void prune() {
    long floor = Blocks.of(window.floor());
    while (!blocks.isEmpty() && blocks.firstKey() < floor) {
      wanted.remove(blocks.pollFirstEntry().getKey());
    }
  }

  public void clear() {
    wanted.clear();
    blocks.clear();
  }
}
