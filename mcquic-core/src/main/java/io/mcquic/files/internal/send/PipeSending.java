package io.mcquic.files.internal.send;

import io.mcquic.Channel;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.PipeMessage;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.JobProgress;
import io.mcquic.files.internal.run.Observer;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** Sends the bytes of a stream as they come. */
public final class PipeSending extends Sending {
  private static final int MAX_READ = 128 << 10;

  private final InputStream input;
  private final AtomicLong sent = new AtomicLong();

  public PipeSending(Channel channel, InputStream input, SendPlan plan, Observer observer) {
    super(channel, Dialogue.Content.PIPE, plan, observer);
    this.input = input;
  }

  @Override
  public JobProgress snapshot() {
    return new JobProgress(stage(), -1, -1, sent.get(), 0, 0, elapsedNanos());
  }

  @Override
  void serve(int kind, Request request) throws IOException {
    throw new IOException("a pipe cannot be read again");
  }

  @Override
  void transfer() throws Fault, IOException, InterruptedException, ExecutionException {
    long start = System.nanoTime();
    // Reading may not be interruptible, so it has a thread that can be left behind.
    FutureTask<Long> copying = new FutureTask<>(this::copy);
    Thread reader = new Thread(copying, "mcquic-input");
    reader.setDaemon(true);
    reader.start();
    try {
      while (!copying.isDone()) {
        if (plan.waitFor() > 0 && isSettled(start)) {
          // All have ended, whether at the end mark or by failing.
          return;
        }
        awaitChange();
      }
    } finally {
      copying.cancel(true);
    }
    long quietSince = copying.get();
    repeatEnd(message(new byte[PipeMessage.HEADER], 0), () -> isSettled(quietSince));
  }

  /** Returns the time at which all was queued. */
  private long copy() throws Fault, IOException {
    byte[] buffer =
        new byte[(int) Math.min(channel.maxMessageSize(), PipeMessage.HEADER + MAX_READ)];
    for (int count = read(buffer); count >= 0; count = read(buffer)) {
      // An empty message would be taken for the end.
      if (count > 0) {
        channel.send(message(buffer, count));
        sent.addAndGet(count);
      }
    }
    channel.send(message(buffer, 0));
    return System.nanoTime();
  }

  private int read(byte[] buffer) throws Fault {
    try {
      int count = input.read(buffer, PipeMessage.HEADER, buffer.length - PipeMessage.HEADER);
      // What cancelled the transfer may have ended the input too, which is then cut short.
      if (isCancelled()) {
        throw Fault.cancelled();
      }
      return count;
    } catch (IOException e) {
      throw Fault.source("cannot read the input", e);
    }
  }

  private ByteBuffer message(byte[] buffer, int count) {
    return PipeMessage.seal(buffer, count, run, sent.get());
  }

  /** Repeats the channel's end mark while anybody reports, for those that have subscribed since. */
  private void repeatEnd(ByteBuffer mark, BooleanSupplier until)
      throws Fault, IOException, InterruptedException {
    long answered = reception.reports();
    while (!until.getAsBoolean()) {
      awaitChange();
      long latest = reception.reports();
      if (latest != answered && channel.trySend(mark.duplicate())) {
        answered = latest;
      }
    }
  }
}
