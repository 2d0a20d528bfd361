package io.mcquic.internal.channel.source.window;

import io.mcquic.fec.internal.SymbolWindow;
import io.mcquic.internal.channel.Blocks;
import io.mcquic.internal.channel.RangeSet;
import io.mcquic.internal.wire.DataFrame;
import org.jspecify.annotations.Nullable;

/**
 * One member's position in the shared window, for the unicast path. It holds no data. The
 * connection delivers each piece reliably, so no symbol is handed out twice.
 */
public final class UnicastFeed {
  /** Requests beyond this many ranges are ignored; the member asks again. */
  private static final int MAX_RANGES = 512;

  private final SendWindow window;
  private final RangeSet requested = new RangeSet();
  private final RangeSet handedOut = new RangeSet();

  /** The next symbol to stream, while the member is off the multicast path. */
  private long live = Long.MAX_VALUE;

  private long symbol = -1;
  private int offset;

  public UnicastFeed(SendWindow window) {
    this.window = window;
  }

  /** Streams everything from a symbol on. To have a symbol again, the member discarded it. */
  public void start(long from, boolean again) {
    live = Math.min(live, Math.min(from, window.head()));
    if (again) {
      handedOut.remove(live, Long.MAX_VALUE);
      symbol = -1;
    }
  }

  public void stop() {
    live = Long.MAX_VALUE;
  }

  /** Forgets what an earlier connection carried. */
  public void reset() {
    stop();
    requested.clear();
    handedOut.clear();
    symbol = -1;
  }

  /** Returns how far streaming has come. */
  public long position() {
    return Math.min(live, window.head());
  }

  public void request(long block, long missing) {
    long rest = missing;
    while (rest != 0 && requested.rangeCount() < MAX_RANGES) {
      int low = Long.numberOfTrailingZeros(rest);
      int high = low + Long.numberOfTrailingZeros(~(rest >>> low));
      requested.add(Blocks.start(block) + low, Blocks.start(block) + high);
      rest &= ~Blocks.mask(0, low, high);
    }
  }

  /** Returns the next piece that the member needs, all of it from {@code needed} on, or null. */
  public @Nullable DataFrame pull(int maxBytes, long needed) {
    long floor = Math.max(needed, window.floor());
    if (symbol < floor && !pickSymbol(floor)) {
      return null;
    }
    SymbolWindow symbols = window.symbols();
    int symbolLength = symbols.length(symbol);
    int length = Math.min(symbolLength - offset, maxBytes - DataFrame.MAX_OVERHEAD);
    DataFrame frame =
        new DataFrame(
            symbol,
            symbolLength,
            offset,
            symbols.array(symbol),
            symbols.offset(symbol) + offset,
            length);
    offset += length;
    if (offset == symbolLength) {
      symbol = -1;
    }
    return frame;
  }

  private boolean pickSymbol(long floor) {
    long next = requested.firstFrom(floor);
    while (next < window.head() && handedOut.contains(next)) {
      next = requested.firstFrom(handedOut.firstAbsentFrom(next));
    }
    if (next < window.head()) {
      requested.remove(0, next + 1);
    } else {
      requested.clear();
      live = handedOut.firstAbsentFrom(Math.max(live, floor));
      if (live >= window.head()) {
        return false;
      }
      next = live++;
    }
    if (handedOut.rangeCount() >= MAX_RANGES) {
      handedOut.remove(0, handedOut.firstAbsentFrom(handedOut.firstFrom(0)));
    }
    handedOut.add(next, next + 1);
    symbol = next;
    offset = 0;
    return true;
  }
}
