package io.mcquic.internal.server;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.replay.Archive;
import io.mcquic.internal.runtime.Callbacks;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.wire.Pieces;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the application's history and snapshots for a channel's replays: off the loop, one call at
 * a time and a page each, so that replays take turns.
 */
final class ApplicationArchive implements Archive {
  private static final Logger LOG = LoggerFactory.getLogger(ApplicationArchive.class);
  private static final int PAGE = 128 << 10;

  /** A replay has one request open, but those of members that have left may wait too. */
  private static final int MAX_WAITING = 1 << 16;

  private final FeedConfig feed;
  private final Publisher publisher;
  private final Callbacks callbacks;
  private final Executor serial;
  private final Executor onLoop;
  private long warnedAt = Time.LONG_AGO;

  ApplicationArchive(FeedConfig feed, Publisher publisher, Callbacks callbacks, Executor onLoop) {
    this.feed = feed;
    this.publisher = publisher;
    this.callbacks = callbacks;
    this.onLoop = onLoop;
    serial = callbacks.serial(MAX_WAITING);
  }

  @Override
  public boolean hasHistory() {
    return feed.history() != null;
  }

  @Override
  public boolean hasSnapshots() {
    return feed.snapshots() != null;
  }

  @Override
  public Reader open(Consumer<Page> onPage, Consumer<String> onFailure) {
    return new Reading(onPage, onFailure);
  }

  /** Gathers messages that follow each other, until the page is full. */
  private static final class Gatherer implements FeedConfig.Sink {
    private final Pieces pieces = new Pieces();
    private final long below;
    private long first;
    private long next;
    private boolean done;

    Gatherer(long from, long below) {
      this.below = below;
      first = below;
      next = from;
    }

    @Override
    public boolean accept(long number, byte[] message) {
      if (!done && number < next) {
        throw new IllegalArgumentException(
            "the history gave message " + number + " where " + next + " or a later one was due");
      }
      done |= number >= below || (number > next && pieces.size() > 0);
      if (!done) {
        first = Math.min(first, number);
        next = number + 1;
        done = pieces.add(message, 0, message.length, Pieces.LAST).size() >= PAGE || next == below;
      }
      return !done;
    }
  }

  private final class Reading implements Reader {
    private final Consumer<Page> onPage;
    private final Consumer<String> onFailure;
    private volatile boolean closed;
    private boolean tookSnapshot;

    /** The snapshot under way. Guarded by this. */
    private FeedConfig.@Nullable State state;

    Reading(Consumer<Page> onPage, Consumer<String> onFailure) {
      this.onPage = onPage;
      this.onFailure = onFailure;
    }

    @Override
    public void readHistory(long from, long below) {
      request(
          "history",
          () -> {
            Gatherer page = new Gatherer(from, below);
            Objects.requireNonNull(feed.history()).read(from, page);
            return new Page(page.first, page.next, page.pieces);
          });
    }

    @Override
    public void readSnapshot() {
      tookSnapshot = true;
      request("snapshot", this::nextOfSnapshot);
    }

    private synchronized Page nextOfSnapshot() throws Exception {
      Pieces pieces = new Pieces();
      if (closed) {
        return new Page(0, -1, pieces);
      }
      FeedConfig.State current = state;
      if (current == null) {
        state = current = Objects.requireNonNull(feed.snapshots()).take(publisher);
        pieces.note(Pieces.SNAPSHOT, current.covers(), 0);
      }
      byte[] bytes = current.content().readNBytes(PAGE);
      boolean last = bytes.length < PAGE;
      if (last) {
        closeSnapshot();
      }
      return new Page(
          0,
          last ? current.covers() : -1,
          pieces.add(bytes, 0, bytes.length, last ? Pieces.LAST : Pieces.MORE));
    }

    private synchronized void closeSnapshot() {
      try {
        if (state != null) {
          state.content().close();
        }
      } catch (IOException e) {
        LOG.warn("A snapshot could not be closed", e);
      } finally {
        state = null;
      }
    }

    private void request(String what, Callable<Page> read) {
      try {
        serial.execute(
            () -> {
              try {
                if (!closed) {
                  Page page = read.call();
                  answer(() -> onPage.accept(page));
                }
              } catch (Exception | Error e) {
                if (Reactor.now() - warnedAt > 10 * Time.SECOND) {
                  warnedAt = Reactor.now();
                  LOG.warn("The {} of '{}' could not be read", what, publisher.link().channel(), e);
                }
                answer(() -> onFailure.accept("the sender could not read its " + what));
              }
            });
      } catch (RejectedExecutionException e) {
        answer(() -> onFailure.accept("too many receivers wait for the sender's " + what));
      }
    }

    private void answer(Runnable answer) {
      onLoop.execute(
          () -> {
            if (!closed) {
              answer.run();
            }
          });
    }

    @Override
    public void close() {
      if (!closed) {
        closed = true;
        if (tookSnapshot) {
          callbacks.execute(this::closeSnapshot);
        }
      }
    }
  }
}
