package io.mcquic.bench.sim;

import io.mcquic.internal.channel.source.Source;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/** The messages that the application has offered. Their bytes follow from their numbers. */
final class Script {
  /** A prime, so that the pattern never lines up with symbols. */
  private static final int PERIOD = 65_521;

  private static final byte[] PATTERN = new byte[2 * PERIOD];

  static {
    new SplittableRandom(1).nextBytes(PATTERN);
    System.arraycopy(PATTERN, 0, PATTERN, PERIOD, PERIOD);
  }

  /** A message. One that is aborted ends in a reset after its bytes. */
  record Message(long size, long offeredAt, boolean aborted) {}

  private final List<Message> messages = new ArrayList<>();
  private int next;
  private long offset;

  int size() {
    return messages.size();
  }

  Message get(long number) {
    return messages.get(Math.toIntExact(number));
  }

  void add(Message message) {
    messages.add(message);
  }

  boolean isWritten() {
    return next == messages.size();
  }

  /** Writes as much as the source takes, and returns whether that was anything. */
  boolean writeTo(Source source) {
    boolean wrote = false;
    while (!isWritten() && source.hasRoom()) {
      Message message = messages.get(next);
      int length = (int) Math.min(PERIOD, message.size() - offset);
      boolean last = offset + length == message.size() && !message.aborted();
      offset += source.write(PATTERN, position(next, offset), length, last);
      if (offset == message.size()) {
        if (message.aborted()) {
          source.abortMessage();
        }
        next++;
        offset = 0;
      }
      wrote = true;
    }
    return wrote;
  }

  /** Returns whether these are a message's bytes from an offset on. */
  static boolean matches(long message, long offset, byte[] data, int start, int length) {
    for (int done = 0; done < length; done += PERIOD) {
      int count = Math.min(PERIOD, length - done);
      int at = position(message, offset + done);
      if (!Arrays.equals(PATTERN, at, at + count, data, start + done, start + done + count)) {
        return false;
      }
    }
    return true;
  }

  private static int position(long message, long offset) {
    return (int) ((message * 7919 + offset) % PERIOD);
  }
}
