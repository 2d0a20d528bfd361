package io.mcquic.internal.channel.source.window;

import io.mcquic.auth.internal.method.MessageEnd;
import io.mcquic.auth.internal.method.Prover;
import io.mcquic.fec.internal.SymbolWindow;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.Signatures;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireWriter;
import org.jspecify.annotations.Nullable;

/**
 * Packs messages into symbols, and retains the symbols for repair and for unicast.
 *
 * <p>Symbols from {@code floor} to {@code head} have been sent, and those from {@code head} to
 * {@code tail} wait. Messages never interleave, so each fills consecutive symbols.
 */
public final class SendWindow {
  /** Enough waiting symbols for the longest burst; more would only add delay. */
  private static final int QUEUE_SYMBOLS = 256;

  private final ChannelInfo info;
  private final SymbolSizes sizes;
  private final long capacity;
  private int symbolSize;
  private int queueSymbols = QUEUE_SYMBOLS;
  private final SymbolWindow symbols;
  private final Prover.@Nullable MessageSigner signer;
  private final WireWriter out = new WireWriter(0);
  private final StreamFrames frames = new StreamFrames();
  private long head;
  private long tail;

  /** How much of the last symbol is used. Once it is sent, nothing more fits. */
  private int fill;

  private long message;
  private long offset;
  private long messageBytes;

  public SendWindow(SourceSettings settings) {
    info = settings.info();
    symbolSize = info.symbolSize();
    symbols = new SymbolWindow(symbolSize, info.symbolSize(settings.maxPacketSize()));
    sizes = new SymbolSizes(symbolSize);
    capacity = (long) info.windowSymbols() * symbolSize;
    signer = settings.newProver().messageSigner();
    fill = symbolSize;
    message = settings.feed().firstMessage();
  }

  public SymbolWindow symbols() {
    return symbols;
  }

  public long floor() {
    return symbols.start();
  }

  public long head() {
    return head;
  }

  public long tail() {
    return tail;
  }

  public long queued() {
    return tail - head;
  }

  public boolean hasRoom() {
    return queued() < queueSymbols;
  }

  /** Packs what is written from now on for packets of another size. */
  public void setPacketSize(int packetSize) {
    int size = info.symbolSize(packetSize);
    if (size != symbolSize) {
      fill = symbolSize = size;
      queueSymbols = QUEUE_SYMBOLS * info.symbolSize() / size;
      sizes.change(tail, size);
    }
  }

  /** Returns the room that the symbols from one up to another take. */
  public long bytesBetween(long from, long to) {
    return sizes.bytesBefore(to) - sizes.bytesBefore(from);
  }

  /** Returns what share of the window the sent symbols from one on take. */
  public double shareFrom(long symbol) {
    return (double) bytesBetween(symbol, head) / capacity;
  }

  /** Returns the first symbol that does not fit into a window which starts at another. */
  public long reachFrom(long symbol) {
    return sizes.symbolAt(sizes.bytesBefore(Math.min(symbol, tail)) + capacity);
  }

  /** Returns the lowest symbol that fits into the window. */
  public long oldestFitting() {
    return sizes.symbolAt(sizes.bytesBefore(head) - capacity - 1) + 1;
  }

  /** Returns whether a retained symbol of a range needs packets beyond a size. */
  public boolean exceeds(long from, long to, int packetSize) {
    for (long id = Math.max(from, floor()); id < Math.min(to, tail); id++) {
      if (symbols.length(id) > info.symbolSize(packetSize)) {
        return true;
      }
    }
    return false;
  }

  /** Returns how many messages have been written to their end. */
  public long messages() {
    return message;
  }

  public long messageBytes() {
    return messageBytes;
  }

  /** Appends to the current message while there is room, and returns how many bytes it took. */
  public int write(byte[] data, int from, int length, boolean last) {
    if (signer != null && offset + length > info.maxSignedMessage()) {
      throw new IllegalArgumentException("message over the stream method's limit");
    }
    int written = 0;
    int ending = last && signer != null ? Signatures.frameLength(info.signatureLength()) : 0;
    boolean done = length == 0 && !last;
    while (!done && (hasRoom() || written == length)) {
      int header = StreamFrames.headerLength(message, offset);
      int rest = length - written;
      openSymbolFor(header + (rest > 0 ? 1 : ending));
      int room = symbolSize - fill - header;
      int part = Math.min(rest, room);
      // A signature shares its symbol with the FIN, even if that takes an empty frame.
      done = part == rest && (!last || part + ending <= room);
      StreamFrames.writeHeader(out, message, offset, part, done && last);
      out.raw(data, from + written, part);
      if (signer != null) {
        signer.update(data, from + written, part);
      }
      written += part;
      offset += part;
      commit(done && last, false);
    }
    messageBytes += written;
    return written;
  }

  /** Abandons the current message, which receivers then report as lost. */
  public void reset() {
    openSymbolFor(
        StreamFrames.MAX_HEADER_LENGTH
            + (signer != null ? Signatures.frameLength(info.signatureLength()) : 0));
    StreamFrames.writeReset(out, message, offset);
    commit(true, true);
  }

  private void openSymbolFor(int needed) {
    if (symbolSize - fill < needed) {
      if (fill < symbolSize) {
        // Equal sizes let the socket layer send many packets in one call.
        moveToFill().padding(symbolSize - fill);
        symbols.put(tail - 1, symbolSize);
      }
      // The room comes first, since the symbol is written in place.
      symbols.put(tail, symbolSize);
      symbols.put(tail++, 0);
      fill = 0;
    }
    moveToFill();
  }

  private WireWriter moveToFill() {
    return out.reset(symbols.array(tail - 1), symbols.offset(tail - 1) + fill);
  }

  private void commit(boolean ended, boolean reset) {
    if (ended) {
      if (signer != null) {
        Signatures.write(
            out,
            signer.finish(new MessageEnd(StreamFrames.streamId(message), offset, tail - 1, reset)));
      }
      message++;
      offset = 0;
    }
    fill = out.position() - symbols.offset(tail - 1);
    symbols.put(tail - 1, fill);
  }

  /** Marks the next waiting symbol as sent. */
  public void release() {
    if (++head == tail) {
      fill = symbolSize;
    }
  }

  public void discardBelow(long symbol) {
    if (symbol > floor()) {
      symbols.advanceTo(symbol);
      sizes.forgetBelow(symbol);
    }
  }

  /** Returns how many messages end before a symbol, which is retained or the tail. */
  public long messagesEndedBefore(long symbol) {
    return symbol == tail ? message : firstFrame(symbol).message();
  }

  /** Returns how many messages start before a symbol, which is retained or the tail. */
  public long messagesBegunBefore(long symbol) {
    long reached = symbol == tail ? offset : firstFrame(symbol).offset();
    return messagesEndedBefore(symbol) + (reached > 0 ? 1 : 0);
  }

  private StreamFrames firstFrame(long symbol) {
    try {
      frames.open(symbols.array(symbol), symbols.offset(symbol), symbols.length(symbol)).next();
      return frames;
    } catch (WireException e) {
      throw new IllegalStateException("symbol " + symbol + " was packed wrongly", e);
    }
  }
}
