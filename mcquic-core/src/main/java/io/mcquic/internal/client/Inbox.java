package io.mcquic.internal.client;

import io.mcquic.internal.channel.receiver.MessageSink;
import io.mcquic.internal.runtime.Failure;
import io.mcquic.internal.runtime.Futures;
import io.mcquic.internal.runtime.Recipient;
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
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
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

  private record Epoch(int epoch, long run, boolean restarted) implements Item {}

  private record SnapshotNext() implements Item {}

  private record End(Runnable action, boolean patient) implements Item {}

  private final long capacity;
  private final boolean ordered;
  private final Recipient recipient;
  private final Executor executor;
  private final Runnable wakeLoop;
  private final Consumer<Throwable> onFailure;
  private final AtomicLong queuedBytes = new AtomicLong();
  private final Consumption consumption = new Consumption(this::onProgress);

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
  private int epoch;
  private boolean snapshot;

  /** The start of the message at hand, and whether its confirmation has been put off. */
  private @Nullable Bytes atHand;

  private boolean deferred;

  /** What has been taken, and is yet to be subtracted from the queued bytes. */
  private long takenBytes;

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
    recipient.attach(this::defer);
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

  @Override
  public void onEpoch(int newEpoch, long run, boolean restarted) {
    gather(new Epoch(newEpoch, run, restarted));
  }

  @Override
  public void onSnapshot() {
    gather(new SnapshotNext());
  }

  private void gather(Item item) {
    gathered.add(item);
    gatheredBytes += cost(item);
  }

  private static long cost(Item item) {
    return ENTRY_COST + (item instanceof Bytes bytes ? bytes.data().length : 0);
  }

  /** On the loop: passes on what has been gathered, which completes the messages below a number. */
  void publish(int inEpoch, long handedOver) {
    if (inEpoch != marked.epoch() || handedOver != marked.messages()) {
      marked = new Mark(inEpoch, handedOver);
      gather(marked);
    }
    publish();
  }

  /**
   * On the loop: has an action run after all that was gathered. Nothing follows it.
   *
   * @param patient whether it also waits for the confirmations that were put off
   */
  void end(Runnable action, boolean patient) {
    gather(new End(action, patient));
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
    return consumption.consumed();
  }

  boolean isCancelled() {
    return cancelled;
  }

  /** Stops delivery. Returns how far the recipient came, with the message that it is looking at. */
  Mark cancel() {
    stop();
    long looking = delivering;
    Mark mark = consumed();
    return consumption.isWaiting()
        ? mark
        : new Mark(mark.epoch(), Math.max(mark.messages(), looking + 1));
  }

  private void stop() {
    cancelled = true;
    recipient.onCancel();
    consumption.cancel();
  }

  private void fail(Throwable e) {
    delivering = -1;
    cancelled = true;
    onFailure.accept(e);
    stop();
  }

  /** Within a call of the recipient: its message counts as consumed only once some work is done. */
  private void defer(CompletionStage<?> work) {
    Bytes message = Objects.requireNonNull(atHand);
    if (ordered && !snapshot) {
      consumption.pass(new Mark(epoch, message.number()));
    }
    deferred = true;
    Runnable confirm = consumption.defer(cost(message));
    var unused =
        work.whenComplete(
            (result, error) -> {
              if (error == null) {
                confirm.run();
              } else if (!cancelled) {
                fail(
                    error instanceof CompletionException && error.getCause() != null
                        ? error.getCause()
                        : error);
              }
            });
  }

  private void deliverAll() {
    for (Item item = next(false); item != null; item = next(false)) {
      if (item instanceof End end) {
        if (end.patient() && consumption.isWaiting()) {
          consumption.whenSettled(() -> executor.execute(end.action()));
        } else {
          end.action().run();
        }
      } else if (!cancelled) {
        try {
          deliver(item);
        } catch (Exception | Error e) {
          fail(e);
        }
      }
    }
  }

  private void deliver(Item item) throws Exception {
    if (item instanceof Mark mark) {
      pass(mark);
    } else if (item instanceof Loss loss) {
      recipient.onLoss(loss.first(), loss.count());
    } else if (item instanceof Epoch next) {
      epoch = next.epoch();
      pass(new Mark(epoch, 0));
      recipient.onRun(next.run(), next.restarted());
    } else if (item instanceof SnapshotNext) {
      snapshot = true;
      recipient.onSnapshot();
    } else if (item instanceof Bytes bytes) {
      consumption.awaitRoom();
      recipient.awaitDemand();
      if (!cancelled) {
        deliverMessage(bytes);
      }
    }
  }

  private void deliverMessage(Bytes bytes) throws Exception {
    atHand = bytes;
    boolean whole = bytes.whole();
    if (whole) {
      delivering = ordered ? bytes.number() : -1;
      recipient.onMessage(bytes.number(), bytes.data());
    } else {
      whole = deliverInParts(bytes);
    }
    if (deferred && ordered && whole) {
      pass(new Mark(epoch, bytes.number() + 1));
    }
    atHand = null;
    deferred = snapshot = false;
  }

  private void pass(Mark mark) {
    delivering = -1;
    consumption.pass(mark);
  }

  private void onProgress() {
    if (watched) {
      wakeLoop.run();
    }
  }

  /** Returns whether the message came to its end. */
  private boolean deliverInParts(Bytes first) throws Exception {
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
    return parts.part.last();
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
