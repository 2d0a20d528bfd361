package io.mcquic.internal.endpoint;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.source.Source;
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
  /** Longer writes are queued in pieces, so that they need no more memory than short ones. */
  private static final int PIECE = 128 << 10;

  /** What an entry costs beyond its bytes, so that empty messages are bounded too. */
  private static final int ENTRY_COST = 64;

  private enum Ending {
    MORE,
    LAST,
    ABORT
  }

  private static final class Entry {
    final byte[] data;
    final Ending ending;
    int taken;

    Entry(byte[] data, Ending ending) {
      this.data = data;
      this.ending = ending;
    }
  }

  private final long capacity;
  private final long maxMessage;
  private final Runnable wakeLoop;
  private final Executor callbacks;
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition changed = lock.newCondition();
  private final ArrayDeque<Entry> entries = new ArrayDeque<>();
  private long queued;
  private long messages;
  private @Nullable Writer writer;
  private @Nullable CompletableFuture<@Nullable Void> ready;
  private @Nullable String closedBecause;

  /** The entry that the loop is working on. */
  private @Nullable Entry current;

  Outbox(ChannelInfo info, Runnable wakeLoop, Executor callbacks) {
    // What waits here has not begun to expire, so a timely channel keeps little.
    this.capacity = info.isTimely() ? 256 << 10 : 2 << 20;
    this.maxMessage =
        info.auth() == AuthMethod.STREAM ? info.maxSignedMessage() : WireWriter.MAX_VARINT;
    this.wakeLoop = wakeLoop;
    this.callbacks = callbacks;
  }

  public long maxMessage() {
    return maxMessage;
  }

  /** Returns how many messages have been queued to their end. */
  long messages() {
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
      add(copy(message, message.remaining()), Ending.LAST);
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
        add(copy(message, message.remaining()), Ending.LAST);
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
          byte[] piece = copy(bytes, Math.min(PIECE, bytes.remaining()));
          append(piece, last && !bytes.hasRemaining() ? Ending.LAST : Ending.MORE);
        } while (bytes.hasRemaining());
      } catch (IOException | RuntimeException e) {
        abort();
        throw e;
      }
    }

    private void append(byte[] piece, Ending ending) throws IOException {
      lock.lock();
      try {
        awaitTurn(this);
        add(piece, ending);
      } finally {
        lock.unlock();
      }
    }

    /** Abandons the message, unless it has ended. */
    public void abort() {
      lock.lock();
      try {
        if (equals(writer)) {
          add(new byte[0], Ending.ABORT);
        }
      } finally {
        lock.unlock();
      }
    }
  }

  private static byte[] copy(ByteBuffer source, int length) {
    byte[] copy = new byte[length];
    source.get(copy);
    return copy;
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
    return queued < capacity && Objects.equals(writer, who);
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

  private void add(byte[] data, Ending ending) {
    boolean wasEmpty = entries.isEmpty();
    entries.addLast(new Entry(data, ending));
    queued += data.length + ENTRY_COST;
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
      Entry entry = current != null ? current : take();
      if (entry == null) {
        return true;
      }
      if (entry.ending == Ending.ABORT) {
        source.abortMessage();
      } else {
        entry.taken +=
            source.write(
                entry.data,
                entry.taken,
                entry.data.length - entry.taken,
                entry.ending == Ending.LAST);
      }
      current = entry.taken < entry.data.length ? entry : null;
    }
    return false;
  }

  private @Nullable Entry take() {
    lock.lock();
    try {
      Entry entry = entries.pollFirst();
      if (entry != null) {
        queued -= entry.data.length + ENTRY_COST;
        // Waking a writer for every entry would cost a thread switch for each.
        if (queued <= capacity / 2) {
          signalRoom();
        }
      }
      return entry;
    } finally {
      lock.unlock();
    }
  }
}
