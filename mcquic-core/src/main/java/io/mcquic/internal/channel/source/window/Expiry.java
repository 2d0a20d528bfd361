package io.mcquic.internal.channel.source.window;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.ExpireFrame;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * The expiration timer of a timely channel: symbols expire that long after they were first sent.
 */
public final class Expiry {
  /** Symbols below {@code symbol} and packets below {@code packet} expire at a time. */
  private record Mark(long at, long symbol, long packet) {}

  private final long timer;
  private final ArrayDeque<Mark> marks = new ArrayDeque<>();
  private long symbol;
  private long packet;

  public Expiry(ChannelInfo info) {
    timer = info.expirationMs() * Time.MILLI;
  }

  public void onSent(long head, long nextPacket, long now) {
    if (timer == 0) {
      return;
    }
    // Rounding up bounds the marks to about 128, and delays expiry by under 1%.
    long step = timer / 128;
    long at = (now + timer + step - 1) / step * step;
    if (!marks.isEmpty() && marks.getLast().at() == at) {
      marks.removeLast();
    }
    marks.addLast(new Mark(at, head, nextPacket));
  }

  /** Returns the symbol below which all have expired. */
  public long advance(long now) {
    while (deadline() <= now) {
      Mark mark = marks.removeFirst();
      symbol = mark.symbol();
      packet = mark.packet();
    }
    return symbol;
  }

  public long deadline() {
    return marks.isEmpty() ? Time.NEVER : marks.getFirst().at();
  }

  /** Returns what to tell receivers, or null on a complete channel. */
  public @Nullable ExpireFrame frame(SendWindow window) {
    return timer == 0
        ? null
        : new ExpireFrame(packet, window.messagesBegunBefore(window.floor()), window.floor());
  }
}
