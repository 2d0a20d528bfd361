package io.mcquic.internal.runtime;

import io.mcquic.internal.channel.receiver.MessageSink;
import io.mcquic.internal.wire.Cause;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The bounded queue from a receiver on the loop to its recipient. */
final class Inbox implements MessageSink {
  private static final long ENTRY_COST = 64;

  /** Room is handed back in such steps, since the count's cache line moves between two cores. */
  private static final long RELEASE_STEP = 16 << 10;

  private sealed interface Item {}

  @SuppressWarnings("ArrayRecordComponent")
  private record Bytes(long number, byte[] data, boolean whole, boolean last) implements Item {}

  private record Loss(long first, long count) implements Item {}

  /** Everything below a message number of an epoch has come before. */
  record Mark(int epoch, long messages) implements Item {}

  private record End(Runnable action) implements Item {}

  private final long capacity;
  private final boolean ordered;
  private final Recipient recipient;
  private final Executor executor;
  private final Runnable wakeLoop;
  private final Consumer<Throwable> onFailure;
  private final AtomicLong queuedBytes = new AtomicLong();

  // The loop's.
  private List<Item> gathered = new ArrayList<>();
  private long gatheredBytes;
  private Mark marked = new Mark(0, 0);

  // Guarded by the lock.
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition published = lock.newCondition();
  private final ArrayDeque<List<Item>> batches = new ArrayDeque<>();
  private boolean running;

  // The delivering thread's.
  private Iterator<Item> batch = Collections.emptyIterator();
  private @Nullable Item putBack;

  /** What has been taken, and is yet to be subtracted from the queued bytes. */
  private long takenBytes;

  private volatile Mark consumed = new Mark(0, 0);
  private volatile boolean watched = true;
  private volatile long delivering = -1;
  private volatile boolean cancelled;

  Inbox(
      long capacity,
      boolean ordered,
      Recipient recipient,
      Executor executor,
      Runnable wakeLoop,
      Consumer<Throwable> onFailure) {
    this.capacity = capacity;
    this.ordered = ordered;
    this.recipient = recipient;
    this.executor = executor;
    this.wakeLoop = wakeLoop;
    this.onFailure = onFailure;
  }

  @Override
  public boolean hasRoom() {
    return queuedBytes.get() + gatheredBytes < capacity;
  }

  @Override
  public void onMessage(long message, byte[] data, int offset, int length) {
    gather(new Bytes(message, recipient.copy(data, offset, length), true, true));
  }

  @Override
  public void onPart(long message, byte[] data, int length, boolean last) {
    gather(new Bytes(message, Arrays.copyOf(data, length), false, last));
  }

  @Override
  public void onLoss(long firstMessage, long count) {
    gather(new Loss(firstMessage, count));
  }

  private void gather(Item item) {
    gathered.add(item);
    gatheredBytes += cost(item);
  }

  private static long cost(Item item) {
    return ENTRY_COST + (item instanceof Bytes bytes ? bytes.data().length : 0);
  }

  /** On the loop: passes on what has been gathered, which completes the messages below a number. */
  void publish(int epoch, long handedOver) {
    if (epoch != marked.epoch() || handedOver != marked.messages()) {
      marked = new Mark(epoch, handedOver);
      gather(marked);
    }
    publish();
  }

  /** On the loop: has an action run after all that was gathered. Nothing follows it. */
  void end(Runnable action) {
    gather(new End(action));
    publish();
  }

  private void publish() {
    if (gathered.isEmpty()) {
      return;
    }
    queuedBytes.addAndGet(gatheredBytes);
    boolean start;
    lock.lock();
    try {
      batches.addLast(gathered);
      published.signal();
      start = !running;
      running = true;
    } finally {
      lock.unlock();
    }
    gathered = new ArrayList<>();
    gatheredBytes = 0;
    if (start) {
      executor.execute(this::deliverAll);
    }
  }

  /** On the loop: says whether to wake it as the recipient comes further. Read that afterwards. */
  void watch(boolean wanted) {
    watched = wanted;
  }

  /** Returns how far the recipient has come. */
  Mark consumed() {
    return consumed;
  }

  /** Stops delivery. Returns how far the recipient came, with the message that it is looking at. */
  Mark cancel() {
    cancelled = true;
    recipient.onCancel();
    Mark mark = consumed;
    return new Mark(mark.epoch(), Math.max(mark.messages(), delivering + 1));
  }

  private void deliverAll() {
    for (Item item = next(false); item != null; item = next(false)) {
      if (item instanceof End end) {
        end.action().run();
      } else if (!cancelled) {
        try {
          deliver(item);
        } catch (Exception | Error e) {
          delivering = -1;
          cancelled = true;
          onFailure.accept(e);
        }
      }
    }
  }

  private void deliver(Item item) throws Exception {
    if (item instanceof Mark mark) {
      pass(mark);
    } else if (item instanceof Loss loss) {
      recipient.onLoss(loss.first(), loss.count());
    } else if (item instanceof Bytes bytes) {
      recipient.awaitDemand();
      if (cancelled) {
        return;
      }
      if (bytes.whole()) {
        delivering = ordered ? bytes.number() : -1;
        recipient.onMessage(bytes.number(), bytes.data());
      } else {
        deliverInParts(bytes);
      }
    }
  }

  private void pass(Mark mark) {
    delivering = -1;
    consumed = mark;
    if (watched) {
      wakeLoop.run();
    }
  }

  private void deliverInParts(Bytes first) throws Exception {
    Parts parts = new Parts(first);
    try {
      recipient.onLargeMessage(first.number(), parts);
    } catch (Exception e) {
      // A recipient need not catch the failure of a lost message: the loss is reported next.
      if (!parts.lost) {
        throw e;
      }
    } finally {
      parts.invalidate();
    }
    parts.discardRest();
  }

  /** Takes the next item. Without waiting, null also ends this run of the delivering thread. */
  private @Nullable Item next(boolean wait) {
    Item item = putBack;
    putBack = null;
    if (item == null && (batch.hasNext() || nextBatch(wait))) {
      item = batch.next();
      takenBytes += cost(item);
      if (takenBytes >= RELEASE_STEP || !batch.hasNext()) {
        releaseTaken();
      }
    }
    return item;
  }

  private void releaseTaken() {
    long left = queuedBytes.addAndGet(-takenBytes);
    if (left < capacity / 2 && left + takenBytes >= capacity / 2) {
      wakeLoop.run();
    }
    takenBytes = 0;
  }

  private boolean nextBatch(boolean wait) {
    lock.lock();
    try {
      while (wait && batches.isEmpty()) {
        published.awaitUninterruptibly();
      }
      running = !batches.isEmpty();
      batch = running ? batches.removeFirst().iterator() : Collections.emptyIterator();
      return running;
    } finally {
      lock.unlock();
    }
  }

  /** Waits until {@link #next} need not. */
  private void awaitItem() throws InterruptedIOException {
    lock.lock();
    try {
      while (!batch.hasNext() && batches.isEmpty()) {
        published.await();
      }
    } catch (InterruptedException e) {
      throw Futures.interrupted();
    } finally {
      lock.unlock();
    }
  }

  /** A message whose parts are read from the queue as they arrive. */
  private final class Parts extends InputStream {
    private Bytes part;
    private int position;
    private boolean lost;
    private boolean finished;

    Parts(Bytes first) {
      part = first;
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public synchronized int read(byte[] target, int offset, int length) throws IOException {
      Objects.checkFromIndexSize(offset, length, target.length);
      if (finished) {
        throw new IOException("a large message can be read only until the listener returns");
      }
      while (length > 0 && position == part.data().length) {
        if (part.last()) {
          return -1;
        }
        if (lost) {
          throw new Failure(
              Cause.MESSAGE_LOST, "the rest of message " + part.number() + " was lost");
        }
        awaitItem();
        takeItem();
      }
      int count = Math.min(length, part.data().length - position);
      System.arraycopy(part.data(), position, target, offset, count);
      position += count;
      return count;
    }

    private void takeItem() {
      Item item = next(true);
      if (item instanceof Bytes bytes && !cancelled) {
        part = bytes;
        position = 0;
        delivering = ordered && bytes.last() ? bytes.number() : -1;
      } else if (item instanceof Mark mark) {
        pass(mark);
      } else {
        putBack = item;
        lost = true;
      }
    }

    synchronized void invalidate() {
      finished = true;
    }

    void discardRest() {
      while (!cancelled && !part.last() && !lost) {
        takeItem();
      }
    }
  }
}
