package io.mcquic.files.internal.send;

import io.mcquic.QuicStream;
import io.mcquic.StreamAcceptor;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Dialogue.Content;
import io.mcquic.files.internal.format.Dialogue.State;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The sender's end of the dialogue: it picks this transfer's streams, hears reports, and passes
 * other requests on. It never blocks the streams' thread. Thread-safe.
 */
final class Reception implements StreamAcceptor {
  static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
  private static final long FAREWELL_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** The state, the count of bytes and the length of the text. */
  private static final int REPORT_HEADER = 11;

  /** Reads and answers a request for data. */
  interface Service {
    void serve(int kind, Request request) throws IOException;
  }

  private final long run;
  private final long tag;
  private final Content content;
  private final boolean hasCommandName;
  private final Attendance attendance;
  private final Service service;
  private final AtomicLong reports = new AtomicLong();
  private volatile @Nullable Fault failure;
  private volatile boolean closed;
  private final AtomicLong oldReports = new AtomicLong();
  private volatile String whyFormat2 = "";
  private volatile String oldFailure = "";

  // Guarded by this.
  private final Set<QuicStream> attending = new HashSet<>();
  private boolean changed;

  Reception(long run, String channel, Content content, Attendance attendance, Service service) {
    this.run = run;
    this.content = content;
    this.attendance = attendance;
    this.service = service;
    tag = Dialogue.tag(channel);
    hasCommandName = channel.equals(content.commandChannel);
  }

  @Override
  public boolean accept(QuicStream stream) {
    ByteBuffer header = ByteBuffer.allocate(Dialogue.REQUEST_HEADER);
    if (stream.peek(header) < Dialogue.REQUEST_HEADER || !isMeant(header, stream)) {
      return false;
    }
    Request request = new Request(stream);
    request.expect(Dialogue.REQUEST_HEADER, field -> onHeader(request, field));
    request.proceed();
    return true;
  }

  /** Release 0.1.0 says no hello. It knows only the command's channels, and joins one at a time. */
  private boolean isMeant(ByteBuffer header, QuicStream stream) {
    long named = header.getLong(2);
    return named == run
        || named == tag
        || (hasCommandName
            && header.get(0) == Dialogue.VERSION
            && Byte.toUnsignedInt(header.get(1)) < Dialogue.HELLO
            && stream.members().size() == 1);
  }

  private void onHeader(Request request, ByteBuffer header) throws IOException {
    if (closed) {
      throw new IOException("the transfer has ended");
    }
    int version = header.get();
    int kind = header.get();
    long knownRun = header.getLong();
    // Another version in the answer is how release 0.1.0 learns that it is too old.
    boolean tooOld = kind == Dialogue.MANIFEST && !whyFormat2.isEmpty();
    ByteBuffer answer =
        ByteBuffer.allocate(11).put(tooOld ? Dialogue.FORMAT : Dialogue.VERSION).putLong(run);
    if (kind == Dialogue.HELLO) {
      answer.put((byte) content.code).put((byte) Dialogue.FORMAT);
    }
    request.reply(answer.flip());
    if (tooOld) {
      // It then attends, to report its failure.
      attendance.expectNewcomer(System.nanoTime());
      request.stream().close();
    } else if (version != Dialogue.VERSION
        || kind == Dialogue.HELLO
        || (knownRun != 0 && knownRun != run)) {
      request.stream().close();
    } else if (kind == Dialogue.ATTEND) {
      request.expect(Long.BYTES, id -> attend(request, new Attendance.Id(id.getLong(), 0)));
    } else if (kind == Dialogue.ATTEND_AT) {
      request.expect(
          2 * Long.BYTES, id -> attend(request, new Attendance.Id(id.getLong(), id.getLong())));
    } else {
      if (kind == Dialogue.MANIFEST || kind == Dialogue.LISTING) {
        attendance.expectNewcomer(System.nanoTime());
      }
      service.serve(kind, request);
    }
  }

  private void attend(Request request, Attendance.Id id) {
    awaitEnd(request);
    expectReport(request, id, State.PREPARING);
  }

  /** The receiver ends the stream once it has read the last answer. */
  private synchronized void awaitEnd(Request request) {
    attending.add(request.stream());
    request.onEnd(() -> leave(request.stream()));
    signal();
  }

  private synchronized void leave(QuicStream stream) {
    attending.remove(stream);
    signal();
  }

  private void expectReport(Request request, Attendance.Id id, State before) {
    request.expect(
        REPORT_HEADER,
        header -> {
          State state = State.of(header.get());
          long bytes = header.getLong();
          request.expect(
              Short.toUnsignedInt(header.getShort()),
              text -> {
                onReport(request, id, state, bytes, Dialogue.decodeText(text));
                if (state != before) {
                  signal();
                }
                expectReport(request, id, state);
              });
        });
  }

  private void onReport(Request request, Attendance.Id id, State state, long bytes, String error)
      throws IOException {
    String why =
        id.place() == 0 && state == State.FAILED && !whyFormat2.isEmpty() ? whyFormat2 : error;
    attendance.onReport(id, request.stream().remoteAddress(), state, bytes, why, System.nanoTime());
    reports.incrementAndGet();
    oldReports.addAndGet(id.place() == 0 ? 1 : 0);
    Fault fault = failure;
    String news = fault != null ? fault.getMessage() : id.place() == 0 ? oldFailure : "";
    request.reply(ByteBuffer.wrap(Dialogue.encodeText(news)));
  }

  /** Returns how many reports have come. */
  long reports() {
    return reports.get();
  }

  /** Returns how many of them have come from release 0.1.0. */
  long oldReports() {
    return oldReports.get();
  }

  /** Refuses receivers of release 0.1.0, which then count as failed for this reason. */
  void requireFormat2(String why) {
    whyFormat2 = why;
  }

  /** Ends the transfer for receivers of release 0.1.0. */
  void failOld(String why) {
    oldFailure = why;
  }

  /** Ends the transfer. Each receiver learns why with the answer to its next report. */
  synchronized void fail(Fault fault) {
    if (failure == null) {
      failure = fault;
    }
    signal();
  }

  /** Throws what has ended the transfer, if anything has. */
  void check() throws Fault {
    Fault fault = failure;
    if (fault != null) {
      throw fault;
    }
  }

  /** Waits for a receiver's change of state, or for a time. For the sending thread only. */
  synchronized void awaitChange(long nanos) throws InterruptedException {
    long deadline = System.nanoTime() + nanos;
    while (!changed && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    changed = false;
  }

  synchronized void signal() {
    changed = true;
    notifyAll();
  }

  /** Lets the receivers read their last answers, and then breaks off the dialogue. */
  synchronized void close() {
    long deadline = System.nanoTime() + FAREWELL_NANOS;
    try {
      while (!attending.isEmpty() && deadline - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      }
    } catch (InterruptedException e) {
      // Cancelling only shortens the wait, since the outcome is certain by now.
    }
    closed = true;
    for (QuicStream stream : attending) {
      stream.abort();
    }
  }
}
