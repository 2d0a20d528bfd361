package io.mcquic.internal.channel.receiver;

import io.mcquic.internal.channel.RangeSet;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.CreditFrame;
import io.mcquic.internal.wire.Pieces;
import io.mcquic.internal.wire.ReplayFrame;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Puts a replay's frames in order, and hands its messages to the ledger while that has room. */
final class ReplayReader {
  private static final int MAX_RANGES = 16_384;
  private static final int PART_SIZE = 256 << 10;

  /** Credit is given, and the buffer moved up, in such steps. */
  private static final int CREDIT_STEP = ReplayFrame.WINDOW / 4;

  private final AnnounceFrame announce;
  private final Ledger ledger;
  private final Continuity continuity;
  private final ReceiverCounters counters;
  private final RangeSet arrived = new RangeSet();
  private final WireReader in = new WireReader();

  /** Holds the replay from the offset {@code base} on, and is read up to {@code position}. */
  private byte[] buffer = new byte[0];

  private long base;
  private int position;

  /** The message that is being read, or -1 before the first note. */
  private long message = -1;

  private byte[] gathered = new byte[0];
  private int gatheredLength;
  private boolean inParts;
  private boolean inSnapshot;
  private @Nullable AnnounceFrame live;
  private Continuity.@Nullable Refusal refusal;

  ReplayReader(
      AnnounceFrame announce, Ledger ledger, Continuity continuity, ReceiverCounters counters) {
    this.announce = announce;
    this.ledger = ledger;
    this.continuity = continuity;
    this.counters = counters;
  }

  /** Returns the admission with the start in the window, once the replay has come to it. */
  @Nullable AnnounceFrame live() {
    return live;
  }

  Continuity.@Nullable Refusal refusal() {
    return refusal;
  }

  void onFrame(ReplayFrame frame) throws WireException {
    long end = frame.offset() + frame.length();
    if (end - base > ReplayFrame.WINDOW || arrived.rangeCount() > MAX_RANGES) {
      throw new WireException("a replay exceeds its credit");
    }
    counters.unicastBytes += frame.length();
    long from = arrived.firstAbsentFrom(frame.offset());
    if (from < end) {
      if (end - base > buffer.length) {
        buffer = Arrays.copyOf(buffer, (int) Math.min(ReplayFrame.WINDOW, 2 * (end - base)));
      }
      System.arraycopy(
          frame.data(),
          frame.start() + (int) (from - frame.offset()),
          buffer,
          (int) (from - base),
          (int) (end - from));
      arrived.add(from, end);
    }
  }

  /** Delivers what is there; with {@code force}, whatever the room. */
  void advance(boolean force) throws WireException {
    int end = (int) (arrived.firstAbsentFrom(0) - base);
    while (live == null && refusal == null && position < end && (force || ledger.hasRoom())) {
      in.reset(buffer, position, end - position);
      if (in.remaining() < 1 << ((buffer[position] & 0xff) >> 6)) {
        return;
      }
      long header = in.varint();
      long length = Pieces.lengthOf(header);
      if (length > Pieces.MAX_LENGTH) {
        throw new WireException("a replay has a piece of " + length + " bytes");
      }
      if (length > in.remaining()) {
        return;
      }
      int start = in.position();
      position = start + (int) length;
      onPiece(Pieces.kindOf(header), start, (int) length);
    }
  }

  /** Returns the credit to send, if enough has been read since the last. */
  @Nullable CreditFrame takeCredit() {
    if (position < CREDIT_STEP) {
      return null;
    }
    System.arraycopy(buffer, position, buffer, 0, (int) (arrived.end() - base) - position);
    base += position;
    position = 0;
    return new CreditFrame(base, ledger.consumed(), counters.firstMissing);
  }

  private void onPiece(int kind, int start, int length) throws WireException {
    boolean last = kind == Pieces.LAST;
    if (kind == Pieces.NOTE) {
      onNote(in.reset(buffer, start, length));
    } else if (message < 0 || (inSnapshot && kind == Pieces.ABANDONED)) {
      throw new WireException("a replay has a piece out of place");
    } else if (kind == Pieces.ABANDONED) {
      ledger.loseBelow(message + 1);
      begin(message + 1);
    } else if (last && gatheredLength == 0 && !inParts) {
      ledger.onMessage(message, buffer, start, length);
      begin(message + 1);
    } else {
      gather(start, length);
      if (last || gatheredLength > (inParts ? PART_SIZE : MessageSink.WHOLE_MESSAGE_LIMIT)) {
        handOver(last);
      }
    }
  }

  private void gather(int start, int length) {
    if (gatheredLength + length > gathered.length) {
      gathered = Arrays.copyOf(gathered, (gatheredLength + length) * 3 / 2);
    }
    System.arraycopy(buffer, start, gathered, gatheredLength, length);
    gatheredLength += length;
  }

  private void handOver(boolean last) {
    if (inSnapshot) {
      ledger.onSnapshotPart(message, gathered, gatheredLength, last);
    } else if (last && !inParts) {
      ledger.onMessage(message, gathered, 0, gatheredLength);
    } else {
      ledger.onPart(message, gathered, gatheredLength, last);
    }
    gatheredLength = 0;
    inParts = true;
    if (last) {
      begin(inSnapshot ? message : message + 1);
    }
  }

  private void begin(long next) {
    message = next;
    gatheredLength = 0;
    inParts = inSnapshot = false;
  }

  private void onNote(WireReader note) throws WireException {
    int what = note.varint(Pieces.FROM, Pieces.LIVE, "note");
    long number = note.counter();
    long symbol = note.counter();
    if (inSnapshot || (what == Pieces.LIVE && number > message)) {
      throw new WireException("a replay has a note out of place");
    } else if (what == Pieces.LIVE) {
      live = announce.startingAt(symbol, number);
    } else if (what == Pieces.FROM) {
      begin(number);
      refusal = continuity.onStart(announce, number);
    } else {
      begin(number);
      inParts = inSnapshot = true;
      continuity.onSnapshot(announce);
    }
  }
}
