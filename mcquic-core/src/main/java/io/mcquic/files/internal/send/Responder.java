package io.mcquic.files.internal.send;

import io.mcquic.QuicStream;
import io.mcquic.files.internal.format.Bytes;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * The one thread that reads and hashes for all receivers that ask. Their answers take turns, a
 * piece at a time, and one whose stream is full is set aside. Thread-safe.
 */
final class Responder implements AutoCloseable {
  /** Turns bytes of files into bits on the wire, with a twentieth for headers. */
  private static final double WIRE_BITS_PER_BYTE = 8.4;

  /** How often an answer that has nothing to say is asked again. */
  private static final long IDLE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** What follows a step of an answer. */
  enum Step {
    MORE,
    IDLE,
    DONE
  }

  /** An answer of any length. */
  interface Answer {
    /**
     * Writes what comes next, with a few milliseconds of work. A failure of I/O aborts the stream.
     */
    Step next(Bytes out, Packer packer) throws Fault, IOException;
  }

  private record Turn(QuicStream stream, Answer answer, boolean paced) {}

  private final Supplier<Packer> packers;
  private final long bitsPerSecond;
  private final Consumer<Fault> onFault;
  private final Thread thread = new Thread(this::work, "mcquic-responder");

  // Guarded by this.
  private final Queue<Turn> free = new ArrayDeque<>();
  private final Queue<Turn> paced = new ArrayDeque<>();
  private final List<Turn> idle = new ArrayList<>();
  private long idleUntil;
  private boolean pacedFirst;
  private boolean closed;

  /** The thread's own: when the rate allows the next paced piece. */
  private long nextPacedAt = System.nanoTime();

  Responder(Supplier<Packer> packers, long bitsPerSecond, Consumer<Fault> onFault) {
    this.packers = packers;
    this.bitsPerSecond = bitsPerSecond;
    this.onFault = onFault;
    thread.setDaemon(true);
  }

  void start() {
    thread.start();
  }

  /** Writes an answer and closes its stream. All paced ones together keep under the rate. */
  void submit(QuicStream stream, Answer answer, boolean isPaced) {
    enqueue(new Turn(stream, answer, isPaced));
  }

  private synchronized void enqueue(Turn turn) {
    if (closed) {
      turn.stream().abort();
    } else {
      (turn.paced() ? paced : free).add(turn);
      notifyAll();
    }
  }

  private void work() {
    try (Packer packer = packers.get()) {
      Bytes out = new Bytes();
      while (true) {
        serve(take(), out, packer);
      }
    } catch (InterruptedException e) {
      // Closed.
    } catch (RuntimeException | Error e) {
      onFault.accept(Fault.of(e));
    }
  }

  private synchronized Turn take() throws InterruptedException {
    while (!closed) {
      long now = System.nanoTime();
      if (!idle.isEmpty() && now - idleUntil >= 0) {
        idle.forEach(this::enqueue);
        idle.clear();
      }
      long early = paced.isEmpty() ? Long.MAX_VALUE : nextPacedAt - now;
      pacedFirst = !pacedFirst;
      if (early <= 0 && (pacedFirst || free.isEmpty())) {
        return paced.remove();
      } else if (!free.isEmpty()) {
        return free.remove();
      }
      TimeUnit.NANOSECONDS.timedWait(
          this, idle.isEmpty() ? early : Math.min(early, idleUntil - now));
    }
    throw new InterruptedException();
  }

  private synchronized void setAside(Turn turn) {
    if (closed) {
      turn.stream().abort();
      return;
    }
    if (idle.isEmpty()) {
      idleUntil = System.nanoTime() + IDLE_NANOS;
    }
    idle.add(turn);
  }

  private void serve(Turn turn, Bytes out, Packer packer) {
    QuicStream stream = turn.stream();
    try {
      // Writing nothing tells whether the receiver still listens, before any work is done for it.
      Step step = Step.MORE;
      if (stream.tryWrite(out.take().limit(0))) {
        step = turn.answer().next(out, packer);
        if (turn.paced() && out.size() > 0) {
          charge(out.size());
        }
        stream.tryWrite(out.take());
      }
      if (step == Step.MORE) {
        var unused = stream.writable().thenRun(() -> enqueue(turn));
      } else if (step == Step.IDLE) {
        setAside(turn);
      } else {
        packer.reader().close();
        stream.close();
      }
    } catch (Fault e) {
      onFault.accept(e);
      stream.abort();
    } catch (IOException e) {
      stream.abort();
    }
  }

  /** A late turn is made up for, by no more than one piece. */
  private void charge(int bytes) {
    long cost = (long) (bytes * WIRE_BITS_PER_BYTE * 1e9 / bitsPerSecond);
    long earliest = System.nanoTime() - cost;
    nextPacedAt = (nextPacedAt - earliest > 0 ? nextPacedAt : earliest) + cost;
  }

  /** Breaks off all answers, and waits for the thread's end. */
  @Override
  public void close() {
    synchronized (this) {
      closed = true;
      free.addAll(paced);
      free.addAll(idle);
      idle.clear();
      for (Turn turn : free) {
        turn.stream().abort();
      }
      free.clear();
      paced.clear();
      notifyAll();
    }
    try {
      thread.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
