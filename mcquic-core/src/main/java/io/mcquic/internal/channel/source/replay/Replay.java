package io.mcquic.internal.channel.source.replay;

import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.wire.Pieces;
import io.mcquic.internal.wire.ReplayFrame;
import io.mcquic.internal.wire.StartPoint;
import java.util.ArrayDeque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Brings one member from a start in the past to the live window: by a snapshot, the history and the
 * kept messages, as far as it needs each. It works only as fast as the connection pulls.
 *
 * <p>The group moves on meanwhile. So the replay pins the window's head before each step, and hands
 * over as soon as a step has reached the pin.
 */
public final class Replay {
  /** The member that a replay serves. */
  public interface Owner {
    /** The window should keep its symbols from this one on. */
    void onPin(long symbol, long message);

    /** There may be something new to pull. */
    void onData();

    /** The application could not supply what was asked. Never called from within a pull. */
    void onFailure(String detail);
  }

  /** More is fetched while less than this waits. */
  private static final int READ_AHEAD = 64 << 10;

  private final SendWindow window;
  private final @Nullable KeptMessages kept;
  private final Archive.@Nullable Reader reader;
  private final boolean hasHistory;
  private final boolean hasSnapshots;
  private final Owner owner;
  private final StartPoint.Kind otherwise;
  private final ArrayDeque<Pieces> queue = new ArrayDeque<>();
  private KeptMessages.@Nullable Cursor cursor;
  private long queued;
  private int taken;
  private long sent;
  private long credit;

  /** The message to go on with, and the one that the receiver expects, if any. */
  private long next;

  private long expected = -1;
  private long pinSymbol;
  private long pinMessage;

  /** The history has none of the messages from the next one up to this. */
  private long historyFrom;

  /** Whether the start is whatever is oldest, so that moving up is no gap. */
  private boolean seeking;

  /** Whether no message has followed the latest snapshot, so that another would not help. */
  private boolean afterSnapshot;

  private boolean inSnapshot;
  private boolean waiting;
  private boolean live;
  private boolean closed;

  /** Starts at a message, or else at a snapshot or the oldest message, as {@code from} says. */
  public Replay(
      SendWindow window,
      @Nullable KeptMessages kept,
      @Nullable Archive archive,
      StartPoint start,
      Owner owner) {
    this.window = window;
    this.kept = kept;
    this.owner = owner;
    reader = archive == null ? null : archive.open(this::onPage, owner::onFailure);
    hasHistory = archive != null && archive.hasHistory();
    hasSnapshots = archive != null && archive.hasSnapshots();
    otherwise = start.otherwise();
    next = start.next();
    seeking = start.from() == StartPoint.Kind.OLDEST;
    inSnapshot = afterSnapshot = start.from() == StartPoint.Kind.SNAPSHOT;
    pin();
  }

  /** Returns whether all that is left to send leads to the latest pin. */
  public boolean isLive() {
    return live;
  }

  /** Returns whether it waits for the rest of a message that is still being written. */
  public boolean isStarved() {
    return queued == 0 && !live && !waiting && !closed;
  }

  public void onCredit(long offset) {
    credit = Math.max(credit, Math.min(offset, sent));
  }

  public void close() {
    closed = true;
    live = false;
    cursor = null;
    queue.clear();
    if (reader != null) {
      reader.close();
    }
  }

  public @Nullable ReplayFrame pull(int maxBytes) {
    fill();
    Pieces head = queue.peekFirst();
    long room = Math.min(maxBytes - ReplayFrame.MAX_OVERHEAD, credit + ReplayFrame.WINDOW - sent);
    if (head == null || room <= 0) {
      return null;
    }
    int length = (int) Math.min(room, head.size() - taken);
    ReplayFrame frame = new ReplayFrame(sent, head.array(), taken, length);
    sent += length;
    queued -= length;
    taken += length;
    if (taken == head.size()) {
      queue.removeFirst();
      taken = 0;
    }
    return frame;
  }

  private void fill() {
    boolean moving = true;
    while (moving && queued < READ_AHEAD && !live && !waiting && !closed) {
      moving = step();
    }
  }

  /** Returns false if there is nothing to do until more is written. */
  private boolean step() {
    if (inSnapshot) {
      waiting = true;
      Objects.requireNonNull(reader).readSnapshot();
      return true;
    }
    if (cursor != null && cursor.isOvertaken()) {
      expected = cursor.isInsideMessage() ? -1 : expected;
      cursor = null;
    }
    boolean inside = cursor != null && cursor.isInsideMessage();
    KeptMessages holder = kept != null && next >= kept.oldest() ? kept : null;
    if (holder != null || pinSymbol < window.floor()) {
      pin();
    }
    if (inside) {
      return readKept(Objects.requireNonNull(cursor), next + 1);
    } else if (next >= pinMessage) {
      enqueue(opening().note(Pieces.LIVE, pinMessage, pinSymbol));
      live = true;
    } else if (holder != null) {
      cursor = cursor != null && cursor.message() == next ? cursor : holder.at(next);
      return readKept(cursor, pinMessage);
    } else if (hasHistory && next >= historyFrom) {
      pin();
      waiting = true;
      Objects.requireNonNull(reader).readHistory(next, pinMessage);
    } else {
      passOverGap();
    }
    return true;
  }

  private boolean readKept(KeptMessages.Cursor from, long below) {
    Pieces pieces = opening();
    boolean any = from.read(below, pieces);
    enqueueMessages(pieces, from.message());
    return any;
  }

  /** The next message is gone. The receiver sees the gap, and judges it. */
  private void passOverGap() {
    if (seeking || otherwise == StartPoint.Kind.OLDEST) {
      next =
          Math.min(
              hasHistory ? historyFrom : pinMessage, kept != null ? kept.oldest() : pinMessage);
    } else if (otherwise == StartPoint.Kind.SNAPSHOT && hasSnapshots && !afterSnapshot) {
      pin();
      inSnapshot = afterSnapshot = true;
    } else {
      pin();
      next = pinMessage;
    }
  }

  private void onPage(Archive.Page page) {
    waiting = false;
    if (inSnapshot) {
      enqueue(page.pieces());
      inSnapshot = page.next() < 0;
      next = expected = page.next();
    } else if (page.first() > next) {
      historyFrom = page.first();
    } else {
      enqueue(opening());
      enqueueMessages(page.pieces(), page.next());
    }
    owner.onData();
  }

  private void pin() {
    pinSymbol = window.head();
    pinMessage = window.messagesBegunBefore(pinSymbol);
    owner.onPin(pinSymbol, pinMessage);
  }

  /** Returns pieces that tell the receiver which message comes, unless it knows. */
  private Pieces opening() {
    return next == expected ? new Pieces() : new Pieces().note(Pieces.FROM, next, 0);
  }

  private void enqueueMessages(Pieces pieces, long following) {
    enqueue(pieces);
    next = expected = following;
    seeking = afterSnapshot = false;
  }

  private void enqueue(Pieces pieces) {
    if (pieces.size() > 0) {
      queue.addLast(pieces);
      queued += pieces.size();
    }
  }
}
