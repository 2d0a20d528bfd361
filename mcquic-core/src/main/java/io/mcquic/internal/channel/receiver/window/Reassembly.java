package io.mcquic.internal.channel.receiver.window;

import io.mcquic.auth.internal.method.ProofVerifier;
import io.mcquic.fec.internal.SymbolWindow;
import io.mcquic.internal.channel.RangeSet;
import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.channel.receiver.MessageSink;
import io.mcquic.internal.channel.receiver.ReceiverCounters;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.ExpireFrame;
import io.mcquic.internal.wire.WireException;
import org.jspecify.annotations.Nullable;

/** Moves a cursor through the window, as far as there are symbols and the sink has room. */
public final class Reassembly {
  private final ChannelInfo info;
  private final MessageSink sink;
  private final ReceiverCounters counters;
  private final ReceiveWindow window;
  private final MessageAssembler assembler;
  private final @Nullable EarlyDelivery earlyDelivery;
  private final boolean signed;
  private long cursor;
  private ExpireFrame expired = new ExpireFrame(0, 0, 0);

  /** Two counts from the source that a forger cannot satisfy with symbols of its own. */
  private long checkSymbols;

  private long checkMessages;
  private @Nullable String fault;
  private boolean damaged;

  public Reassembly(
      AnnounceFrame announce,
      boolean ordered,
      ProofVerifier verifier,
      MessageSink sink,
      ReceiverCounters counters) {
    this.info = announce.info();
    this.sink = sink;
    this.counters = counters;
    signed = info.method().signsMessages();

    RangeSet early = new RangeSet();
    cursor = announce.firstSymbol();
    window = new ReceiveWindow(info, announce.maxPacketSize(), cursor, counters, this::onArrival);
    assembler =
        new MessageAssembler(
            announce.firstMessage(), new MessageBuffer(info, verifier), early, sink);
    earlyDelivery =
        ordered
            ? null
            : new EarlyDelivery(
                info, window.symbols(), new MessageBuffer(info, verifier), early, sink);
  }

  public ReceiveWindow window() {
    return window;
  }

  public long cursor() {
    return cursor;
  }

  /** Returns whether messages were lost to symbols that made no sense, on a complete channel. */
  public boolean isDamaged() {
    return damaged && !info.isTimely();
  }

  /** Returns the lowest symbol that the source can still supply and that is wanted. */
  public long wantedFrom() {
    return Math.max(cursor, expired.symbol());
  }

  /** Returns what was wrong with signed data, once. All that was not verified is then discarded. */
  public @Nullable String takeFault() {
    String found = fault;
    if (found != null) {
      fault = null;
      counters.drop(Drop.FORGED);
      assembler.forgetCurrent();
      window.clear();
      cursor = window.needed();
    }
    return found;
  }

  public void onExpire(ExpireFrame frame) {
    if (info.isTimely() && frame.symbol() > expired.symbol()) {
      expired = frame;
      window.onHead(frame.symbol());
    }
  }

  public void onSent(long symbols, long messages) {
    window.onHead(symbols);
    if (symbols >= checkSymbols) {
      checkSymbols = symbols;
      checkMessages = messages;
    }
  }

  /** Decodes and delivers what the latest arrivals allow. */
  public void settle() {
    window.decode();
    drain(false);
  }

  private void onArrival(long symbol) {
    if (earlyDelivery == null) {
      return;
    }
    if (symbol == cursor) {
      drain(false);
    } else if (symbol > cursor && !assembler.isInParts() && window.symbols().contains(symbol)) {
      earlyDelivery.onSymbol(symbol, assembler.next());
    }
  }

  /** Delivers what can be, and skips what has expired. */
  public void advance() {
    drain(false);
    while (fault == null && cursor < expired.symbol() && mustSkip()) {
      skip();
      drain(false);
    }
    assembler.flush();
    if (fault == null && cursor >= checkSymbols && assembler.next() < checkMessages) {
      onAbsentMessages();
    }
  }

  /** The source says that more messages ended in the symbols behind the cursor than did. */
  private void onAbsentMessages() {
    if (!signed) {
      assembler.onGap();
    }
    if (assembler.isAfterGap()) {
      damaged = true;
      assembler.loseBelow(checkMessages);
    } else {
      fault = "message " + assembler.next() + " is absent from the symbols that should hold it";
    }
  }

  /** Delivers what has arrived in order, whatever the sink's room. */
  public void drainAll() {
    drain(true);
  }

  /** Reports as lost the rest of the messages that the source is known to have begun. */
  public void abandon() {
    assembler.onGap();
    assembler.loseBelow(checkMessages);
  }

  /** While the sink is full, expired symbols are kept until they crowd out new ones. */
  private boolean mustSkip() {
    return sink.hasRoom() || window.head() - window.needed() > info.windowSymbols() * 3L / 4;
  }

  private void skip() {
    assembler.onGap();
    long end = Math.min(expired.symbol(), window.limit());
    do {
      cursor++;
    } while (cursor < end && !(sink.hasRoom() && window.symbols().contains(cursor)));
    cursor = cursor == end ? expired.symbol() : cursor;
    window.onExpired(cursor);
    window.advanceTo(cursor);
    closeGap();
  }

  private void closeGap() {
    if (cursor == expired.symbol()) {
      assembler.closeGap(expired.message());
    }
  }

  private void drain(boolean force) {
    SymbolWindow symbols = window.symbols();
    while (fault == null && symbols.contains(cursor) && (force || sink.hasRoom())) {
      try {
        assembler.accept(
            cursor, symbols.array(cursor), symbols.offset(cursor), symbols.length(cursor));
      } catch (WireException e) {
        if (signed) {
          fault = e.getMessage();
          break;
        }
        counters.drop(Drop.MALFORMED);
        damaged = true;
        assembler.onGap();
      }
      cursor++;
      closeGap();
    }
    // A signed message is kept from its start, so that it can be fetched again if it fails.
    window.advanceTo(signed ? assembler.lastEndSymbol() : cursor);
  }
}
