package io.mcquic.internal.wire;

/**
 * Where the source has placed a member among the channel's messages.
 *
 * @param run what the numbers count in. With a history it outlasts the epoch
 * @param start the first message to deliver, unless a replay follows and says so itself
 * @param keeps whether the source can replay messages that have left its window
 */
public record Place(long run, long start, boolean replays, boolean keeps) {
  void write(WireWriter out) {
    out.fixed(run, 8).counter(start).varint((replays ? 1 : 0) | (keeps ? 2 : 0));
  }

  static Place read(WireReader in) throws WireException {
    long run = in.fixed(8);
    long start = in.counter();
    long flags = in.varint();
    return new Place(run, start, (flags & 1) != 0, (flags & 2) != 0);
  }
}
