package io.mcquic.internal.channel.receiver.window;

import io.mcquic.internal.channel.RangeSet;
import io.mcquic.internal.channel.receiver.MessageSink;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.WireException;

/**
 * Turns symbols, taken in order, into messages. It accounts for every message number exactly once.
 */
final class MessageAssembler {
  private static final int PART_SIZE = 256 << 10;

  private final MessageBuffer buffer;
  private final MessageSink sink;

  /** The messages that were delivered ahead of their turn. */
  private final RangeSet early;

  private final StreamFrames frames = new StreamFrames();
  private long next;

  /** The message being gathered, or -1. */
  private long current = -1;

  private long received;
  private boolean inParts;

  /** Whether symbols were skipped, so that the next message to start may not be the one in turn. */
  private boolean afterGap;

  private long lastEndSymbol;

  MessageAssembler(long firstMessage, MessageBuffer buffer, RangeSet early, MessageSink sink) {
    this.next = firstMessage;
    this.buffer = buffer;
    this.early = early;
    this.sink = sink;
  }

  /** Returns the number below which every message has been delivered or reported lost. */
  long next() {
    return next;
  }

  /** Returns the symbol in which the latest genuine message ended. */
  long lastEndSymbol() {
    return lastEndSymbol;
  }

  boolean isAfterGap() {
    return afterGap;
  }

  /** Returns whether a message has been handed over in part. */
  boolean isInParts() {
    return inParts;
  }

  /**
   * Takes the next symbol.
   *
   * @throws WireException if it cannot be the source's; nothing of the current message was
   *     delivered if messages are signed
   */
  void accept(long symbol, byte[] data, int offset, int length) throws WireException {
    frames.open(data, offset, length);
    while (frames.next()) {
      if (frames.message() >= next && belongs()) {
        append(symbol);
      }
    }
  }

  private boolean belongs() throws WireException {
    if (current < 0) {
      if (afterGap && frames.offset() > 0) {
        return false;
      }
      if (!afterGap && frames.message() != next) {
        throw new WireException("message " + frames.message() + " came in place of " + next);
      }
      current = frames.message();
      if (!buffer.isSigned()) {
        loseBelow(current);
      }
    }
    if (frames.message() != current || frames.offset() != received) {
      throw new WireException("message " + current + " does not continue at offset " + received);
    }
    return true;
  }

  private void append(long symbol) throws WireException {
    if (frames.isLast() && received == 0 && !frames.isReset() && !buffer.isSigned()) {
      deliver(frames.array(), frames.start(), frames.length());
      finish(symbol);
      return;
    }
    buffer.append(frames);
    received += frames.length();
    if (!frames.isLast()) {
      if (!buffer.isSigned()
          && buffer.length() > (inParts ? PART_SIZE : MessageSink.WHOLE_MESSAGE_LIMIT)) {
        inParts = true;
        flush();
      }
      return;
    }
    if (!buffer.isGenuine(frames, symbol)) {
      throw new WireException("message " + current + " has a wrong signature");
    }
    loseBelow(current);
    if (frames.isReset()) {
      loseBelow(current + 1);
    } else if (inParts) {
      handPart(true);
    } else {
      deliver(buffer.data(), 0, buffer.length());
    }
    finish(symbol);
  }

  private void deliver(byte[] data, int offset, int length) {
    if (!early.contains(current)) {

      sink.onMessage(current, data, offset, length);
    }
  }

  /** Hands over what has been gathered of a message that goes in parts. */
  void flush() {
    if (inParts && buffer.length() > 0) {
      handPart(false);
    }
  }

  private void handPart(boolean last) {

    sink.onPart(current, buffer.data(), buffer.length(), last);
    buffer.clear();
  }

  private void finish(long symbol) {
    next = current + 1;
    early.remove(0, next);
    lastEndSymbol = symbol;
    afterGap = false;
    forgetCurrent();
  }

  /** Notes that a symbol will never come, which spoils the current message. */
  void onGap() {
    if (current == next) {
      loseBelow(next + 1);
    }
    afterGap = true;
    forgetCurrent();
  }

  /** Ends a gap at a point where the source says how many messages had begun. */
  void closeGap(long begun) {
    if (afterGap && current < 0) {
      loseBelow(begun);
      afterGap = false;
    }
  }

  /** Drops what has been gathered, to read it again. */
  void forgetCurrent() {
    current = -1;
    received = 0;
    inParts = false;
    buffer.clear();
  }

  /** Reports as lost every message below a number that has not been delivered. */
  void loseBelow(long end) {
    while (next < end) {
      next = Math.min(end, early.firstAbsentFrom(next));
      long count = Math.min(end, early.firstFrom(next)) - next;
      if (count > 0) {

        sink.onLoss(next, count);
        next += count;
      }
    }
  }
}
