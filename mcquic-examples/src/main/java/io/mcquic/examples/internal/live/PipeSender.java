package io.mcquic.examples.internal.live;

import io.mcquic.Channel;
import io.mcquic.QuicStream;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.session.Dialogue;
import io.mcquic.examples.internal.session.Reception;
import io.mcquic.examples.internal.session.SendPlan;
import io.mcquic.examples.internal.session.Sender;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Sends standard input as it comes. A message is the version, the sender's run, an offset and the
 * bytes from there on; one without bytes marks the end.
 */
public final class PipeSender implements Sender {
  static final int HEADER = 17;
  private static final int MAX_READ = 128 << 10;

  private final Reception reception;
  private final SendPlan plan;
  private final Console console;
  private final AtomicLong sent = new AtomicLong();

  public PipeSender(SendPlan plan, Console console) {
    this.plan = plan;
    this.console = console;
    reception =
        new Reception(
            plan.patience(),
            (request, in, out) -> {
              throw new IOException("a pipe cannot be read again");
            });
  }

  @Override
  public void handle(QuicStream stream) throws IOException, InterruptedException {
    reception.handle(stream);
  }

  @Override
  public void send(Channel channel, Report report) throws Problem, InterruptedException {
    try {
      reception.awaitReceivers(plan.waitFor(), console);
      transfer(channel);
    } catch (Problem | IOException | InterruptedException | ExecutionException e) {
      Thread.interrupted();
      reception.fail(Problem.of(e));
    }
    report.put("bytes", sent.get());
    reception.conclude(console, report);
  }

  private void transfer(Channel channel)
      throws Problem, IOException, InterruptedException, ExecutionException {
    long start = System.nanoTime();
    // Reading standard input cannot be interrupted, so it has a thread that can be left behind.
    FutureTask<Long> copying = new FutureTask<>(() -> copy(channel));
    Thread reader = new Thread(copying, "mcquic-input");
    reader.setDaemon(true);
    reader.start();
    while (!copying.isDone()) {
      if (plan.waitFor() > 0 && reception.isSettled(start)) {
        // All have ended, whether at the end mark or by failing.
        return;
      }
      reception.awaitChange();
    }
    long quietSince = copying.get();
    reception.repeatEnd(
        channel, message(new byte[HEADER], 0), () -> reception.isSettled(quietSince));
  }

  /** Returns the time at which all was queued. */
  private long copy(Channel channel) throws Problem, IOException {
    byte[] buffer = new byte[(int) Math.min(channel.maxMessageSize(), HEADER + MAX_READ)];
    for (int count = read(buffer); count >= 0; count = read(buffer)) {
      channel.send(message(buffer, count));
      sent.addAndGet(count);
    }
    channel.send(message(buffer, 0));
    return System.nanoTime();
  }

  private int read(byte[] buffer) throws Problem {
    try {
      return console.in().read(buffer, HEADER, buffer.length - HEADER);
    } catch (IOException e) {
      throw Problem.local("cannot read standard input", e);
    }
  }

  private ByteBuffer message(byte[] buffer, int count) {
    return ByteBuffer.wrap(buffer, 0, HEADER + count)
        .put(0, Dialogue.VERSION)
        .putLong(1, reception.run())
        .putLong(9, sent.get());
  }
}
