package io.mcquic.internal.server;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.Source;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.runtime.Failure;
import io.mcquic.internal.runtime.Futures;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.server.MessagePage.Ending;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.WireWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The bounded queue from the application's threads to a channel's source. */
public final class Outbox {
  /** Longer writes wait for room after each such piece, so that they need no more memory. */
  private static final int PIECE = MessagePage.SIZE;

  private static final long COMPLETE_CAPACITY = 2 << 20;

  // A timely channel holds what its rate limit lets through in one expiration timer, within these
  // bounds. That is a key frame of live video, which comes all at once.
  private static final long LEAST_TIMELY_CAPACITY = 256 << 10;
  private static final long MOST_TIMELY_CAPACITY = 8 << 20;

  private static final int MAX_SPARE_PAGES = (int) (COMPLETE_CAPACITY / MessagePage.SIZE);

  private final long capacity;

  /** What waits here has not begun to expire. So once it is this old, little more may join it. */
  private final long patience;

  private final long maxMessage;
  private final Runnable wakeLoop;
  private final Executor callbacks;
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition changed = lock.newCondition();
  private final ArrayDeque<MessagePage> pages = new ArrayDeque<>();
  private final ArrayDeque<MessagePage> sparePages = new ArrayDeque<>();
  private long queued;
  private long messages;
  private @Nullable Writer writer;
  private @Nullable CompletableFuture<@Nullable Void> ready;
  private @Nullable String closedBecause;

  /** The page that the loop is working on. */
  private @Nullable MessagePage current;

  Outbox(SourceSettings settings, Runnable wakeLoop, Executor callbacks) {
    ChannelInfo info = settings.info();
    messages = settings.feed().firstMessage();
    long perTimer = (long) (settings.maxBitsPerSecond() / 8000.0 * info.expirationMs());
    capacity =
        info.isTimely()
            ? Math.max(LEAST_TIMELY_CAPACITY, Math.min(MOST_TIMELY_CAPACITY, perTimer))
            : COMPLETE_CAPACITY;
    patience = info.isTimely() ? info.expirationMs() * Time.MILLI : Time.NEVER;
    this.maxMessage =
        info.method().signsMessages() ? info.maxSignedMessage() : WireWriter.MAX_VARINT;
    this.wakeLoop = wakeLoop;
    this.callbacks = callbacks;
  }

  public long maxMessage() {
    return maxMessage;
  }

  /** Returns the number after the last message that has begun. */
  public long begun() {
    lock.lock();
    try {
      return messages + (writer != null ? 1 : 0);
    } finally {
      lock.unlock();
    }
  }

  /** Returns the number after the last message that has been queued to its end. */
  public long messages() {
    lock.lock();
    try {
      return messages;
    } finally {
      lock.unlock();
    }
  }

  /** Queues a copy of a message, waiting for room, and returns its number. */
  public long send(ByteBuffer message) throws IOException {
    checkSize(message.remaining());
    if (message.remaining() > PIECE) {
      Writer pieces = open();
      pieces.write(message, true);
      return pieces.number;
    }
    lock.lock();
    try {
      awaitTurn(null);
      add(message, message.remaining(), Ending.LAST);
      return messages - 1;
    } finally {
      lock.unlock();
    }
  }

  /** Queues a copy of a message if the queue is not full. */
  public boolean offer(ByteBuffer message) throws IOException {
    checkSize(message.remaining());
    lock.lock();
    try {
      checkOpen();
      boolean free = isFreeFor(null);
      if (free) {
        add(message, message.remaining(), Ending.LAST);
      }
      return free;
    } finally {
      lock.unlock();
    }
  }

  /** Returns a future that completes when the queue is not full, or is closed. */
  public CompletableFuture<@Nullable Void> ready() {
    lock.lock();
    try {
      if (isFreeFor(null) || closedBecause != null) {
        return CompletableFuture.completedFuture(null);
      }
      if (ready == null) {
        ready = new CompletableFuture<>();
      }
      return ready.copy();
    } finally {
      lock.unlock();
    }
  }

  /** Starts a message that is written in pieces. Other messages wait until it ends. */
  public Writer open() throws IOException {
    lock.lock();
    try {
      awaitTurn(null);
      writer = new Writer(messages);
      return writer;
    } finally {
      lock.unlock();
    }
  }

  /** One message that is being written. */
  public final class Writer {
    private final long number;
    private volatile Thread thread = Thread.currentThread();
    private long length;

    private Writer(long number) {
      this.number = number;
    }

    public long number() {
      return number;
    }

    /** Appends bytes, and perhaps ends the message. Any failure abandons it. */
    public void write(ByteBuffer bytes, boolean last) throws IOException {
      thread = Thread.currentThread();
      try {
        length += bytes.remaining();
        checkSize(length);
        do {
          int piece = Math.min(PIECE, bytes.remaining());
          append(bytes, piece, last && piece == bytes.remaining() ? Ending.LAST : Ending.MORE);
        } while (bytes.hasRemaining());
      } catch (IOException | RuntimeException e) {
        abort();
        throw e;
      }
    }

    private void append(ByteBuffer bytes, int piece, Ending ending) throws IOException {
      lock.lock();
      try {
        awaitTurn(this);
        add(bytes, piece, ending);
      } finally {
        lock.unlock();
      }
    }

    /** Abandons the message, unless it has ended. */
    public void abort() {
      lock.lock();
      try {
        if (equals(writer)) {
          add(ByteBuffer.allocate(0), 0, Ending.ABORT);
        }
      } finally {
        lock.unlock();
      }
    }
  }

  private void checkSize(long length) {
    if (length > maxMessage) {
      throw new IllegalArgumentException(
          "the stream method limits a message to "
              + maxMessage
              + " bytes: cut it up, raise bufferSize, or use the batch method");
    }
  }

  private void checkOpen() throws Failure {
    if (closedBecause != null) {
      throw new Failure(Cause.SENDER_CLOSED, closedBecause);
    }
  }

  private boolean isFreeFor(@Nullable Writer who) {
    return Objects.equals(writer, who) && (queued < LEAST_TIMELY_CAPACITY || hasMoreRoom());
  }

  private boolean hasMoreRoom() {
    return queued < capacity
        && (patience == Time.NEVER || Reactor.now() - pages.getFirst().openedAt() < patience);
  }

  private void awaitTurn(@Nullable Writer who) throws IOException {
    for (checkOpen(); !isFreeFor(who); checkOpen()) {
      if (who != null && !who.equals(writer)) {
        throw new IOException("the message has ended");
      }
      if (who == null && writer != null && writer.thread.equals(Thread.currentThread())) {
        throw new IllegalStateException(
            "this thread is writing another message on the channel: close or abort that first");
      }
      try {
        changed.await();
      } catch (InterruptedException e) {
        throw Futures.interrupted();
      }
    }
  }

  private void add(ByteBuffer bytes, int length, Ending ending) {
    boolean wasEmpty = pages.isEmpty();
    int rest = length;
    for (; rest > PIECE; rest -= PIECE) {
      queued += pageFor(PIECE).add(bytes, PIECE, Ending.MORE);
    }
    queued += pageFor(rest).add(bytes, rest, ending);
    if (ending != Ending.MORE) {
      messages++;
      if (writer != null) {
        writer = null;
        signalRoom();
      }
    }
    if (wasEmpty) {
      wakeLoop.run();
    }
  }

  private MessagePage pageFor(int length) {
    MessagePage page = pages.peekLast();
    if (page == null || !page.fits(length)) {
      page = sparePages.isEmpty() ? new MessagePage() : sparePages.removeLast();
      page.open(Reactor.now());
      pages.addLast(page);
    }
    return page;
  }

  private void signalRoom() {
    changed.signalAll();
    CompletableFuture<@Nullable Void> waiting = ready;
    if (waiting != null && (isFreeFor(null) || closedBecause != null)) {
      ready = null;
      callbacks.execute(() -> waiting.complete(null));
    }
  }

  /** Refuses further writes. A message that is still being written is abandoned. */
  void close(String because) {
    lock.lock();
    try {
      if (writer != null) {
        writer.abort();
      }
      closedBecause = closedBecause == null ? because : closedBecause;
      signalRoom();
    } finally {
      lock.unlock();
    }
  }

  /** On the loop: moves what fits into the source, and returns whether nothing is left. */
  boolean drainTo(Source source) {
    while (source.hasRoom()) {
      if (current == null || current.drainTo(source)) {
        current = exchange(current);
        if (current == null) {
          return true;
        }
      }
    }
    return false;
  }

  /** Takes the next page for one that has been emptied. */
  private @Nullable MessagePage exchange(@Nullable MessagePage emptied) {
    lock.lock();
    try {
      if (emptied != null && sparePages.size() < MAX_SPARE_PAGES) {
        sparePages.addLast(emptied);
      }
      MessagePage page = pages.pollFirst();
      if (page != null) {
        queued -= page.cost();
        // Waking a writer for every page would cost a thread switch for each.
        if (queued <= capacity / 2) {
          signalRoom();
        }
      }
      return page;
    } finally {
      lock.unlock();
    }
  }
}
