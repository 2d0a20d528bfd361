package io.mcquic.internal.channel.receiver.feedback;

import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.receiver.ReceiverCounters;
import io.mcquic.internal.channel.receiver.packet.UnprovenPackets;
import io.mcquic.internal.channel.receiver.window.ReceiveWindow;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.ProgressFrame;

/**
 * Decides when to tell the source how far this member is. On a complete channel that is as often as
 * the group's size allows. On a timely one it is seldom, unless packets queue up or the source
 * asks.
 */
public final class ProgressReporter {
  private static final long TIMELY_INTERVAL = 5 * Time.SECOND;

  /** A report that follows a loss, which the source needs for proactive repair. */
  private static final long AFTER_LOSS_INTERVAL = Time.SECOND;

  private final ChannelInfo info;
  private final ReceiveWindow window;
  private final ArrivalMeter meter;
  private final UnprovenPackets unproven;
  private final ReceiverCounters counters;

  /** The counters outlast a membership, but its source must hear only of its own losses. */
  private final long lostEarlier;

  private long interval;
  private long consumed;
  private long wanted;
  private long sentAt = Time.LONG_AGO;
  private long sentSymbols;
  private long confirmedSymbols;
  private long sentMessages;
  private long sentPacket;
  private long sentPeriod;
  private long sentNacks;
  private int largestPacket;
  private int sentLargest;
  private boolean renews;
  private long highestRate = Cadence.INITIAL_RATE / 2;

  /** Whether the latest report matters and may have been lost. */
  private boolean unconfirmed;

  public ProgressReporter(
      AnnounceFrame announce,
      ReceiveWindow window,
      ArrivalMeter meter,
      UnprovenPackets unproven,
      ReceiverCounters counters) {
    this.info = announce.info();
    this.window = window;
    this.meter = meter;
    this.unproven = unproven;
    this.counters = counters;
    interval = Cadence.reportInterval(info, 1);
    sentSymbols = confirmedSymbols = announce.firstSymbol();

    lostEarlier = counters.lostMessages;
  }

  public long consumed() {
    return consumed;
  }

  public void onConsumed(long messages) {
    consumed = Math.max(consumed, messages);
  }

  /**
   * Returns whether a report could fall due by consumption alone, before the next is due anyway.
   */
  public boolean awaitsConsumption() {
    return sentMessages < wanted || deadline() == Time.NEVER;
  }

  /** Takes the longest packet of the present way, and whether that way must be renewed. */
  public void setWay(int longestPacket, boolean needsRenewal) {
    largestPacket = longestPacket;
    renews = needsRenewal;
  }

  public void setMembers(int members) {
    interval = Cadence.reportInterval(info, members);
  }

  public void onRequest(long messages) {
    wanted = Math.max(wanted, messages);
  }

  /** Has the latest report sent again, since the connection that carried it is gone. */
  public void onReconnect() {
    unconfirmed = true;
  }

  public long deadline() {
    return Math.min(newsDeadline(), renews ? sentAt + Cadence.COPY_RENEWAL : Time.NEVER);
  }

  private long newsDeadline() {
    boolean moved = hasMoved();
    if (isAwaited()
        || (moved && !info.isTimely())
        || meter.nextPacket() - sentPacket >= Cadence.PACKETS_PER_REPORT
        || isQueueing()
        || isSpeedingUp()
        || (largestPacket > sentLargest && largestPacket > info.packetSize())) {
      return sentAt + interval;
    }
    if (unconfirmed) {
      return sentAt + 2 * interval;
    }
    return moved
        ? sentAt
            + Math.max(interval, counters.nacks > sentNacks ? AFTER_LOSS_INTERVAL : TIMELY_INTERVAL)
        : Time.NEVER;
  }

  private boolean hasMoved() {
    return window.needed() > sentSymbols || consumed > sentMessages;
  }

  /** A timely source that follows the slowest waits for news once its window is full. */
  private boolean isAwaited() {
    return (consumed >= wanted && sentMessages < wanted)
        || (info.isTimely() && window.needed() - confirmedSymbols >= info.windowSymbols() / 4);
  }

  /**
   * On a complete channel every measurement is of use, also while the cursor waits for a repair.
   */
  private boolean isQueueing() {
    return meter.period() > sentPeriod
        && (!info.isTimely()
            || meter.queueMicros() * (double) meter.bytesPerSecond()
                > 1e6 * Cadence.QUEUE_TARGET_BYTES / 2);
  }

  /**
   * The source's rate may rise to twice what has been reported, and a feed must not outgrow that.
   */
  private boolean isSpeedingUp() {
    return meter.bytesPerSecond() > highestRate + highestRate / 4;
  }

  /**
   * Returns a report. One that only repeats the last, or that the source waits for, is reliable.
   */
  public ProgressFrame report(boolean last, int bufferBytes, long now) {
    boolean reliable =
        last
            || isAwaited()
            || (unconfirmed && (info.isTimely() || (!hasMoved() && meter.period() == sentPeriod)));
    unconfirmed = !reliable && !info.isTimely();
    sentAt = now;
    sentSymbols = window.needed();
    confirmedSymbols = reliable ? sentSymbols : confirmedSymbols;
    sentMessages = consumed;
    sentPacket = meter.nextPacket();
    sentPeriod = meter.period();
    sentNacks = counters.nacks;
    sentLargest = largestPacket;
    highestRate = Math.max(highestRate, meter.bytesPerSecond());
    return new ProgressFrame(
        reliable,
        sentSymbols,
        consumed,
        counters.lostMessages - lostEarlier,
        sentPacket,
        meter.packets() + unproven.countBelow(sentPacket),
        sentPeriod,
        meter.bytesPerSecond(),
        meter.queueMicros(),
        bufferBytes / info.packetSize(),
        largestPacket,
        counters.firstMissing);
  }
}
