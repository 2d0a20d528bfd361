package io.mcquic.internal.channel.receiver.window;

import io.mcquic.fec.internal.RepairDecoder;
import io.mcquic.fec.internal.RepairEncoder;
import io.mcquic.fec.internal.SymbolWindow;
import io.mcquic.internal.channel.Blocks;
import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.channel.receiver.ReceiverCounters;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.DataFrame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.WireException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.TreeMap;
import java.util.function.LongConsumer;

/** The one store of a channel's symbols, fed by multicast, by repairs and by unicast. */
public final class ReceiveWindow {
  /** Stored repairs are limited to this share of the window. */
  private static final int SYMBOLS_PER_REPAIR = 4;

  /** A symbol of which unicast has brought some pieces. */
  private static final class Partial {
    final byte[] data;
    final BitSet have = new BitSet();

    Partial(int length) {
      data = new byte[length];
    }
  }

  private final ChannelInfo info;
  private final int symbolSize;
  private final SymbolWindow symbols;
  private final RepairDecoder decoder;
  private final TreeMap<Long, Partial> partials = new TreeMap<>();
  private final ReceiverCounters counters;
  private final LongConsumer arrivals;

  /** The blocks that have gained a symbol or a repair since they were last decoded. */
  private long[] touched = new long[PacketLayout.MAX_RUN];

  private int touchedCount;

  /** Larger symbols do not make the window larger: the source retains fewer of them. */
  private final long maxBytes;

  private int fullSymbol;
  private long needed;
  private long head;

  ReceiveWindow(
      ChannelInfo info,
      int maxPacketSize,
      long firstSymbol,
      ReceiverCounters counters,
      LongConsumer arrivals) {
    this.info = info;
    this.counters = counters;
    this.arrivals = arrivals;
    fullSymbol = info.symbolSize();
    symbolSize = info.symbolSize(maxPacketSize);
    symbols = new SymbolWindow(fullSymbol, symbolSize);
    maxBytes = (long) info.windowSymbols() * fullSymbol * 5 / 4 + 4L * Blocks.SIZE * symbolSize;
    decoder =
        new RepairDecoder(
            symbols,
            symbolSize,
            Math.max(Blocks.SIZE, (int) (maxBytes / symbolSize / SYMBOLS_PER_REPAIR)));
    advanceTo(firstSymbol);
  }

  SymbolWindow symbols() {
    return symbols;
  }

  /** Returns the lowest symbol that may still be needed. */
  public long needed() {
    return needed;
  }

  /** Returns how many symbols the source is known to have sent. */
  public long head() {
    return head;
  }

  /** Returns the first symbol for which there is no room. */
  public long limit() {
    return needed + info.windowSymbols() + Blocks.SIZE;
  }

  public long bufferedBytes() {
    return Math.min(symbols.bytes(), (long) symbols.size() * fullSymbol)
        + (long) (decoder.size() + partials.size()) * fullSymbol;
  }

  /** Returns the size of the longest symbol so far, and at least the announced one. */
  public int fullSymbol() {
    return fullSymbol;
  }

  private boolean isBeyond(long id) {
    return id >= limit() || (symbols.bytes() > maxBytes && id >= needed + Blocks.SIZE);
  }

  void onHead(long sent) {
    head = Math.max(head, sent);
  }

  /** Frees what lies below a symbol, except that repairs of its block still need that block. */
  void advanceTo(long symbol) {
    needed = Math.max(needed, symbol);
    onHead(needed);
    long start = Blocks.start(Blocks.of(needed));
    if (start > symbols.start()) {
      decoder.discardBelow(start);
      symbols.advanceTo(start);
    }
    while (!partials.isEmpty() && partials.firstKey() < needed) {
      partials.pollFirstEntry();
    }
  }

  /** Drops the repairs that involve symbols which will never come. */
  void onExpired(long symbol) {
    decoder.discardBelow(symbol);
  }

  /** Discards everything, since some of it was forged. */
  void clear() {
    for (long id = symbols.start(); id < Math.min(head, limit()); id++) {
      if (symbols.contains(id)) {
        symbols.remove(id);
      }
    }
    decoder.clear();
    partials.clear();
    head = needed;
  }

  public long missing(long block) {
    return ~symbols.presentMask(block) & Blocks.mask(block, needed, Math.min(head, limit()));
  }

  public int repairsNeeded(long block, long missing) {
    return Math.max(1, decoder.needed(block, missing));
  }

  public void onSymbol(long id, byte[] data, int offset, int length) throws WireException {
    if (length == 0 || length > symbolSize) {
      throw new WireException("a symbol of " + length + " bytes");
    }
    if (isBeyond(id)) {
      counters.drop(Drop.BEYOND_WINDOW);
    } else if (id < needed || symbols.contains(id)) {
      counters.drop(Drop.DUPLICATE);
    } else {
      store(id, data, offset, length);
    }
  }

  public void onRepair(long first, int count, int row, byte[] data, int offset, int length)
      throws WireException {
    if (count == 0
        || first % Blocks.SIZE + count > Blocks.SIZE
        || row >= RepairEncoder.ROWS
        || length == 0
        || length > symbolSize) {
      throw new WireException("a repair out of bounds");
    }
    if (first + count > limit()) {
      counters.drop(Drop.BEYOND_WINDOW);
    } else if (first + count > needed) {
      onHead(first + count);
      if (missing(Blocks.of(first)) != 0
          && decoder.addRepair(first, count, row, data, offset, length)) {
        touch(Blocks.of(first));
      }
    }
  }

  public void onData(DataFrame piece) throws WireException {
    long id = piece.symbol();
    if (piece.symbolLength() > symbolSize) {
      throw new WireException("a symbol of " + piece.symbolLength() + " bytes");
    }
    counters.unicastBytes += piece.length();
    if (id < needed || isBeyond(id) || symbols.contains(id)) {
      return;
    }
    if (piece.length() == piece.symbolLength()) {
      store(id, piece.data(), piece.start(), piece.length());
      return;
    }
    Partial partial = partials.computeIfAbsent(id, unused -> new Partial(piece.symbolLength()));
    if (partial.data.length != piece.symbolLength()) {
      throw new WireException("symbol " + id + " changed its length");
    }
    System.arraycopy(piece.data(), piece.start(), partial.data, piece.offset(), piece.length());
    partial.have.set(piece.offset(), piece.offset() + piece.length());
    if (partial.have.nextClearBit(0) == partial.data.length) {
      partials.remove(id);
      store(id, partial.data, 0, partial.data.length);
    }
  }

  private void store(long id, byte[] data, int offset, int length) {
    System.arraycopy(data, offset, symbols.put(id, length), symbols.offset(id), length);
    onHead(id + 1);
    fullSymbol = Math.max(fullSymbol, length);
    arrivals.accept(id);
    touch(Blocks.of(id));
  }

  private void touch(long block) {
    if (touchedCount == 0 || touched[touchedCount - 1] != block) {
      if (touchedCount == touched.length) {
        touched = Arrays.copyOf(touched, 2 * touchedCount);
      }
      touched[touchedCount++] = block;
    }
  }

  /** Recovers what the latest symbols and repairs allow. */
  void decode() {
    for (int i = 0; i < touchedCount; i++) {
      for (long rest = decoder.recover(touched[i]); rest != 0; rest &= rest - 1) {
        counters.recoveredSymbols++;
        arrivals.accept(Blocks.start(touched[i]) + Long.numberOfTrailingZeros(rest));
      }
    }
    touchedCount = 0;
  }
}
