package io.mcquic.internal.channel.receiver.window;

import io.mcquic.fec.internal.SymbolWindow;
import io.mcquic.internal.channel.RangeSet;
import io.mcquic.internal.channel.receiver.MessageSink;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.WireException;
import java.util.TreeMap;

/** Delivers messages that are whole while an earlier one is not, if order is not wanted. */
final class EarlyDelivery {
  /** The symbols that have been seen of a message that spans several. */
  private static final class Span {
    long first = -1;
    long last = -1;
    int seen;
  }

  private final SymbolWindow symbols;
  private final int maxSpan;
  private final MessageBuffer buffer;
  private final RangeSet early;
  private final MessageSink sink;

  private final int maxEntries;
  private final TreeMap<Long, Span> spans = new TreeMap<>();
  private final StreamFrames scan = new StreamFrames();
  private final StreamFrames gather = new StreamFrames();

  EarlyDelivery(
      ChannelInfo info,
      SymbolWindow symbols,
      MessageBuffer buffer,
      RangeSet early,
      MessageSink sink) {
    this.symbols = symbols;
    this.buffer = buffer;
    this.early = early;
    this.sink = sink;

    maxSpan = MessageSink.WHOLE_MESSAGE_LIMIT / info.symbolSize();
    maxEntries = 2 * info.windowSymbols();
  }

  /** Looks at a symbol beyond a gap. Whatever it passes over is delivered in its turn. */
  void onSymbol(long symbol, long nextInTurn) {
    spans.headMap(nextInTurn).clear();
    try {
      scan.open(symbols.array(symbol), symbols.offset(symbol), symbols.length(symbol));
      while (scan.next() && spans.size() + early.rangeCount() < maxEntries) {
        if (scan.message() >= nextInTurn && !scan.isReset() && !early.contains(scan.message())) {
          onFrame(symbol);
        }
      }
    } catch (WireException e) {
      // The assembler meets the same fault in its turn, and acts on it.
      buffer.clear();
    }
  }

  private void onFrame(long symbol) throws WireException {
    if (scan.offset() == 0 && scan.isLast()) {
      buffer.clear();
      buffer.append(scan);
      deliver(scan, symbol);
      return;
    }
    Span span = spans.computeIfAbsent(scan.message(), unused -> new Span());
    span.first = scan.offset() == 0 ? symbol : span.first;
    span.last = scan.isLast() ? symbol : span.last;
    // Several frames of a message may share a symbol; the one that ends its share counts.
    if (scan.isLast() || !scan.hasMore()) {
      span.seen++;
    }
    if (span.first >= 0 && span.seen == span.last - span.first + 1 && span.seen <= maxSpan) {
      spans.remove(scan.message());
      gather(scan.message(), span);
    }
  }

  private void gather(long message, Span span) throws WireException {
    buffer.clear();
    for (long symbol = span.first; symbol <= span.last && symbols.contains(symbol); symbol++) {
      gather.open(symbols.array(symbol), symbols.offset(symbol), symbols.length(symbol));
      while (gather.next()) {
        if (gather.message() == message) {
          if (gather.offset() != buffer.length() || gather.isReset()) {
            return;
          }
          buffer.append(gather);
          if (gather.isLast()) {
            deliver(gather, symbol);
            return;
          }
        }
      }
    }
  }

  private void deliver(StreamFrames last, long symbol) {
    if (sink.hasRoom()
        && buffer.length() <= MessageSink.WHOLE_MESSAGE_LIMIT
        && buffer.isGenuine(last, symbol)) {
      early.add(last.message(), last.message() + 1);

      sink.onMessage(last.message(), buffer.data(), 0, buffer.length());
    }
  }
}
