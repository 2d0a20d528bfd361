package io.mcquic.internal.channel.source.replay;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.FeedSettings;
import io.mcquic.internal.wire.Pieces;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import org.jspecify.annotations.Nullable;

/**
 * The latest messages, up to a size and an age, encoded as a replay sends them. They go a page at a
 * time, and a page is at most a sixteenth of either limit.
 */
public final class KeptMessages {
  private static final int PAGES = 16;
  private static final byte[] NOTHING = new byte[0];

  private static final class Page {
    final Pieces pieces = new Pieces();

    /** The message of its first piece, and the first that begins on it or later. */
    final long message;

    final long firstWhole;
    long firstAt = Time.NEVER;
    long lastAt = Time.NEVER;
    boolean gone;
    @Nullable Page next;

    Page(long message, boolean continues) {
      this.message = message;
      firstWhole = message + (continues ? 1 : 0);
    }
  }

  private final long maxBytes;
  private final long maxAge;
  private final int pageSize;
  private final WireReader in = new WireReader();
  private Page oldest;

  /** The page that takes new pieces. All before it are full or old. */
  private Page newest;

  /** The first page with pieces that have no time yet. */
  private @Nullable Page unstamped;

  private long bytes;
  private long message;
  private boolean inMessage;

  public KeptMessages(FeedSettings feed) {
    maxBytes = feed.keepBytes();
    maxAge = feed.keepNanos();
    pageSize = (int) Math.max(1, Math.min(Pieces.MAX_LENGTH, maxBytes / PAGES));
    message = feed.firstMessage();
    oldest = newest = new Page(message, false);
  }

  /** Returns the first message that is kept from its beginning, or else the next to begin. */
  long oldest() {
    return oldest.firstWhole;
  }

  public void write(byte[] data, int offset, int length, boolean last) {
    int done = 0;
    do {
      int part = Math.min(pageSize, length - done);
      add(data, offset + done, part, last && done + part == length ? Pieces.LAST : Pieces.MORE);
      done += part;
    } while (done < length);
  }

  public void abandon() {
    add(NOTHING, 0, 0, Pieces.ABANDONED);
  }

  private void add(byte[] data, int offset, int length, int kind) {
    if (newest.pieces.size() > 0 && newest.pieces.size() + length > pageSize) {
      turnPage();
    }
    int before = newest.pieces.size();
    bytes += newest.pieces.add(data, offset, length, kind).size() - before;
    inMessage = kind == Pieces.MORE;
    message += inMessage ? 0 : 1;
    if (unstamped == null) {
      unstamped = newest;
    }
  }

  private void turnPage() {
    if (newest.pieces.array().length - newest.pieces.size() > newest.pieces.size() / 8) {
      newest.pieces.trim();
    }
    Page fresh = new Page(message, inMessage);
    newest.next = fresh;
    newest = fresh;
  }

  /**
   * Gives the latest pieces their time, lets go of what is beyond the limits, and returns when to
   * come again.
   */
  public long poll(long now) {
    for (Page page = unstamped; page != null; page = page.next) {
      page.firstAt = Math.min(page.firstAt, now);
      page.lastAt = now;
    }
    unstamped = null;
    if (now >= turnAt()) {
      turnPage();
    }
    while (oldest.next != null
        && (bytes - oldest.pieces.size() >= maxBytes || now - oldest.lastAt >= maxAge)) {
      Page next = oldest.next;
      bytes -= oldest.pieces.size();
      oldest.gone = true;
      // A stalled reader must not keep the pages that follow its own alive.
      oldest.next = null;
      oldest = next;
    }
    return maxAge == Time.NEVER || oldest.next == null
        ? turnAt()
        : Math.min(turnAt(), oldest.lastAt + maxAge);
  }

  private long turnAt() {
    return maxAge == Time.NEVER || newest.firstAt == Time.NEVER
        ? Time.NEVER
        : newest.firstAt + maxAge / PAGES;
  }

  /** Returns a cursor at the beginning of a message that is kept and has begun. */
  Cursor at(long wanted) {
    Page page = oldest;
    while (page.next != null && page.next.firstWhole <= wanted) {
      page = page.next;
    }
    Cursor cursor = new Cursor(page);
    // Passes over what lies before it on that page, and on any that those messages run into.
    Pieces skipped = new Pieces();
    while (cursor.next < wanted && cursor.read(wanted, skipped)) {
      skipped = new Pieces();
    }
    return cursor;
  }

  /** A reader's place. */
  final class Cursor {
    private Page page;
    private int offset;
    private long next;
    private boolean inside;

    private Cursor(Page page) {
      this.page = page;
      next = page.message;
    }

    /** Returns the message that the next piece belongs to. */
    long message() {
      return next;
    }

    boolean isInsideMessage() {
      return inside;
    }

    boolean isOvertaken() {
      return page.gone;
    }

    /** Copies pieces of messages below a number, up to a page. Returns whether there were any. */
    boolean read(long below, Pieces out) {
      if (offset == page.pieces.size() && page.next != null) {
        page = page.next;
        offset = 0;
      }
      in.reset(page.pieces.array(), offset, page.pieces.size() - offset);
      try {
        while (in.remaining() > 0 && next < below) {
          long header = in.varint();
          in.skip((int) Pieces.lengthOf(header));
          inside = Pieces.kindOf(header) == Pieces.MORE;
          next += inside ? 0 : 1;
        }
      } catch (WireException e) {
        throw new IllegalStateException("message " + next + " was kept wrongly", e);
      }
      int length = in.position() - offset;
      out.copy(page.pieces.array(), offset, length);
      offset += length;
      return length > 0;
    }
  }
}
