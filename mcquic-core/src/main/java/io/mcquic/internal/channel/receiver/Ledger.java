package io.mcquic.internal.channel.receiver;

import io.mcquic.internal.channel.RangeSet;
import io.mcquic.internal.wire.ProgressFrame;
import java.util.Arrays;

/**
 * Accounts for each message of a run exactly once, whichever membership or replay brings it. What
 * has been handed over before, or lies before the subscription's start, stops here.
 */
final class Ledger implements MessageSink {
  private final MessageSink sink;
  private final ReceiverCounters counters;
  private final boolean failOnLoss;

  /** The messages that went ahead of their turn. */
  private final RangeSet early = new RangeSet();

  private int epoch;
  private long run;
  private long next;
  private long consumed;
  private boolean inSnapshot;
  private boolean stopped;

  /** Of the next message, the bytes handed over in parts, and those that have come this time. */
  private long handed;

  private long seen;

  Ledger(MessageSink sink, ReceiverCounters counters, boolean failOnLoss) {
    this.sink = sink;
    this.counters = counters;
    this.failOnLoss = failOnLoss;
  }

  /** Returns how often the numbers have been set, which is 0 before the first start. */
  int epoch() {
    return epoch;
  }

  long run() {
    return run;
  }

  /** Returns the number below which every message has been handed over, or reported lost. */
  long next() {
    return next;
  }

  long consumed() {
    return consumed;
  }

  void onConsumed(int inEpoch, long messages) {
    consumed = inEpoch == epoch ? Math.max(consumed, messages) : consumed;
  }

  boolean isInSnapshot() {
    return inSnapshot;
  }

  boolean isInParts() {
    return handed > 0;
  }

  /** Returns whether a loss has ended delivery, as the subscriber asked. */
  boolean isStopped() {
    return stopped;
  }

  /** Sets the numbers anew. */
  void open(long newRun, long start, boolean restarted) {
    run = newRun;
    next = start;
    consumed = handed = seen = 0;
    inSnapshot = false;
    early.clear();
    counters.firstMissing = ProgressFrame.NONE_MISSING;
    if (!stopped) {
      sink.onEpoch(++epoch, run, restarted);
    }
  }

  /** Notes that the next message will come from its beginning again. */
  void rewind() {
    seen = 0;
  }

  void openSnapshot(long newRun, boolean restarted) {
    abandon(0);
    open(newRun, 0, restarted);
    inSnapshot = true;
    if (!stopped) {
      sink.onSnapshot();
    }
  }

  /** Hands over a part of a snapshot that stands for the messages below a number. */
  void onSnapshotPart(long covers, byte[] data, int length, boolean last) {
    if (!stopped) {
      sink.onPart(covers - 1, data, length, last);
      next = last ? covers : 0;
      inSnapshot = !last;
    }
  }

  /** Reports as lost what is missing below a number, and whatever else is known to exist. */
  void abandon(long begun) {
    if (epoch > 0 && !inSnapshot) {
      loseBelow(Math.max(begun, Math.max(early.end(), next + (isInParts() ? 1 : 0))));
    }
  }

  @Override
  public boolean hasRoom() {
    return sink.hasRoom();
  }

  @Override
  public void onMessage(long message, byte[] data, int offset, int length) {
    if (message == next && isInParts()) {
      seen = 0;
      onPart(message, Arrays.copyOfRange(data, offset, offset + length), length, true);
    } else if (isNew(message)) {
      counters.messageBytes += length;
      sink.onMessage(message, data, offset, length);
      settle(message);
    }
  }

  @Override
  public void onPart(long message, byte[] data, int length, boolean last) {
    if (!isNew(message)) {
      return;
    }
    int known = (int) Math.min(length, handed - seen);
    seen += length;
    if (known < length || last) {
      handed = seen;
      counters.messageBytes += length - known;
      sink.onPart(
          message,
          known == 0 ? data : Arrays.copyOfRange(data, known, length),
          length - known,
          last);
    }
    if (last) {
      handed = seen = 0;
      settle(message);
    }
  }

  @Override
  public void onLoss(long firstMessage, long count) {
    loseBelow(firstMessage + count);
  }

  void loseBelow(long end) {
    while (next < end && !stopped) {
      long count = Math.min(end, early.firstFrom(next)) - next;
      counters.lostMessages += count;
      counters.firstMissing = counters.firstMissing < 0 ? next : counters.firstMissing;
      sink.onLoss(next, count);
      handed = seen = 0;
      stopped = failOnLoss;
      if (!stopped) {
        moveTo(next + count);
      }
    }
  }

  private boolean isNew(long message) {
    return !stopped && (message == next || (message > next && !early.contains(message)));
  }

  private void settle(long message) {
    counters.messages++;
    if (message == next) {
      moveTo(message + 1);
    } else {
      early.add(message, message + 1);
    }
  }

  private void moveTo(long message) {
    next = early.firstAbsentFrom(message);
    early.remove(0, next);
  }
}
