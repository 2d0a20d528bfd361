package io.mcquic.bench.sim;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.receiver.MessageSink;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * A receiver's application. It throws unless each message comes whole or as a loss, at most once,
 * and in order if that was asked for.
 */
public final class CheckingSink implements MessageSink {
  /** How much work may wait before delivery pauses. */
  private static final long BACKLOG = 5 * Time.MILLI;

  private final Timeline timeline;
  private final Script script;
  private final boolean ordered;
  private final BitSet accounted = new BitSet();
  private long[] deliveredAt = new long[0];
  private int delivered;
  private int lost;
  private long bytes;
  private long partsOf = -1;
  private long partOffset;
  private double nanosPerByte;
  private long busyUntil;

  CheckingSink(Timeline timeline, Script script, boolean ordered) {
    this.timeline = timeline;
    this.script = script;
    this.ordered = ordered;
  }

  /** Consumes no faster than this. */
  public void setRate(double bitsPerSecond) {
    nanosPerByte = 8e9 / bitsPerSecond;
  }

  /** Takes nothing for a time. */
  public void block(long nanos) {
    busyUntil = Math.max(busyUntil, timeline.now() + nanos);
  }

  public int delivered() {
    return delivered;
  }

  public int lost() {
    return lost;
  }

  /** Returns the bytes handed over, in messages and in parts. */
  public long bytes() {
    return bytes;
  }

  /** Returns whether every message from one number up to another was delivered or reported lost. */
  public boolean accountsFor(long from, long to) {
    return accounted.nextClearBit((int) from) >= to;
  }

  public boolean has(int message) {
    return message < deliveredAt.length && deliveredAt[message] > 0;
  }

  /** Returns the time from the offer of a delivered message to its delivery. */
  public long delay(int message) {
    return deliveredAt[message] - script.get(message).offeredAt();
  }

  /** Returns the delays of all delivered messages. */
  public LongStream delays() {
    return IntStream.range(0, deliveredAt.length).filter(this::has).mapToLong(this::delay);
  }

  long busyUntil() {
    return busyUntil;
  }

  @Override
  public boolean hasRoom() {
    return busyUntil - timeline.now() < BACKLOG;
  }

  @Override
  public void onMessage(long message, byte[] data, int offset, int length) {
    check(partsOf < 0, message, "interrupts the parts of another");
    take(message, data, offset, length, true);
  }

  @Override
  public void onPart(long message, byte[] data, int length, boolean last) {
    check(partsOf < 0 || partsOf == message, message, "interrupts the parts of another");
    partsOf = message;
    take(message, data, 0, length, last);
  }

  private void take(long message, byte[] data, int offset, int length, boolean last) {
    check(Script.matches(message, partOffset, data, offset, length), message, "has wrong bytes");
    partOffset += length;
    bytes += length;
    busyUntil = Math.max(busyUntil, timeline.now()) + (long) (length * nanosPerByte);
    if (last) {
      check(partOffset == script.get(message).size(), message, "has the wrong length");
      check(!script.get(message).aborted(), message, "was aborted, but is delivered");
      account(message);
      if (message >= deliveredAt.length) {
        deliveredAt = Arrays.copyOf(deliveredAt, 2 * (int) message + 2);
      }
      deliveredAt[(int) message] = timeline.now();
      delivered++;
    }
  }

  @Override
  public void onLoss(long firstMessage, long count) {
    check(partsOf < 0 || partsOf == firstMessage, partsOf, "has neither an end nor a loss");
    for (long message = firstMessage; message < firstMessage + count; message++) {
      account(message);
      lost++;
    }
  }

  private void account(long message) {
    check(message < script.size(), message, "was never sent");
    check(!accounted.get((int) message), message, "comes twice");
    check(
        !ordered || accounted.isEmpty() || message == accounted.length(),
        message,
        "is out of order");
    accounted.set((int) message);
    partsOf = -1;
    partOffset = 0;
  }

  private void check(boolean holds, long message, String fault) {
    if (!holds) {
      throw new IllegalStateException(
          "message " + message + " " + fault + " at " + timeline.now() + " ns");
    }
  }
}
