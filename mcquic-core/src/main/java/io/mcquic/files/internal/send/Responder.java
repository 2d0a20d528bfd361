package io.mcquic.files.internal.send;

import io.mcquic.QuicStream;
import io.mcquic.files.internal.format.Chunk;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * The one thread that reads and hashes for all receivers that ask. Their answers take turns, a
 * piece at a time, and one whose stream is full is set aside. Thread-safe.
 */
final class Responder implements AutoCloseable {
  /** Turns bytes of files into bits on the wire, with a twentieth for headers. */
  private static final double WIRE_BITS_PER_BYTE = 8.4;

  /** An answer of any length. */
  interface Answer {
    /**
     * Makes the next piece, with no more than about a chunk's work, and returns whether another
     * follows. The buffer comes empty, and is left ready to be read.
     */
    boolean next(ByteBuffer piece, SourceReader reader) throws Fault;
  }

  private record Turn(QuicStream stream, Answer answer, boolean paced) {}

  private final SourceReader reader;
  private final long bitsPerSecond;
  private final Consumer<Fault> onFault;
  private final Thread thread = new Thread(this::work, "mcquic-responder");

  // Guarded by this.
  private final Queue<Turn> free = new ArrayDeque<>();
  private final Queue<Turn> paced = new ArrayDeque<>();
  private boolean pacedFirst;
  private boolean closed;

  /** The thread's own: when the rate allows the next paced piece. */
  private long nextPacedAt = System.nanoTime();

  Responder(SourceTree tree, long bitsPerSecond, Consumer<Fault> onFault) {
    reader = new SourceReader(tree);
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
    try (reader) {
      ByteBuffer piece = ByteBuffer.allocateDirect(Chunk.HEADER + Manifest.MAX_CHUNK_SIZE);
      while (true) {
        serve(take(), piece);
      }
    } catch (InterruptedException e) {
      // Closed.
    } catch (RuntimeException | Error e) {
      onFault.accept(Fault.of(e));
    }
  }

  private synchronized Turn take() throws InterruptedException {
    while (!closed) {
      long early = paced.isEmpty() ? Long.MAX_VALUE : nextPacedAt - System.nanoTime();
      pacedFirst = !pacedFirst;
      if (early <= 0 && (pacedFirst || free.isEmpty())) {
        return paced.remove();
      } else if (!free.isEmpty()) {
        return free.remove();
      }
      TimeUnit.NANOSECONDS.timedWait(this, early);
    }
    throw new InterruptedException();
  }

  private void serve(Turn turn, ByteBuffer piece) {
    QuicStream stream = turn.stream();
    try {
      // Writing nothing tells whether the receiver still listens, before any work is done for it.
      boolean more = true;
      if (stream.tryWrite(piece.limit(0))) {
        more = turn.answer().next(piece.clear(), reader);
        if (turn.paced()) {
          charge(piece.remaining());
        }
        stream.tryWrite(piece);
      }
      if (more) {
        var unused = stream.writable().thenRun(() -> enqueue(turn));
      } else {
        reader.close();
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
