package io.mcquic.examples.internal.live;

import io.mcquic.Message;
import io.mcquic.Subscription;
import io.mcquic.SubscriptionOptions;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import io.mcquic.examples.internal.session.Dialogue;
import io.mcquic.examples.internal.session.Reporter;
import io.mcquic.examples.internal.session.Uplink;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** Writes a sender's standard input to standard output: all of it from its start, or it fails. */
public final class PipeReceiver {
  private final Uplink uplink;
  private final Console console;
  private final AtomicLong written = new AtomicLong();
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
  private long run;

  public PipeReceiver(Uplink uplink, Console console) {
    this.uplink = uplink;
    this.console = console;
  }

  /** Returns once the sender's last byte is written. */
  public void receive(SubscriptionOptions options, Report report)
      throws Problem, IOException, InterruptedException {
    Subscription subscription = uplink.subscribe(options, this::onMessage);
    Reporter reporter = Reporter.start(uplink, new SecureRandom().nextLong(), written::get);
    reporter.ready();
    try {
      uplink.awaitAny(ended, subscription.done());
      if (!ended.isDone()) {
        subscription.awaitEnd();
        throw new Problem(Exit.FAILED, "the sender stopped before the end of its input");
      }
    } catch (Problem | IOException | InterruptedException e) {
      Problem problem = Problem.of(e);
      reporter.complain(problem);
      throw problem;
    } finally {
      report.put("bytes", written.get());
    }
    reporter.confirm();
  }

  private void onMessage(Message message) {
    try {
      uplink.check();
      if (!ended.isDone()) {
        take(message.bytes());
      }
    } catch (Problem e) {
      uplink.fail(e);
    } catch (IOException e) {
      uplink.fail(Problem.unwritableOutput(e));
    }
  }

  private void take(byte[] bytes) throws Problem, IOException {
    ByteBuffer message = ByteBuffer.wrap(bytes);
    if (message.remaining() < PipeSender.HEADER) {
      throw new Problem(Exit.FAILED, "the channel carries something else than a pipe");
    }
    Dialogue.checkVersion(message.get());
    long from = message.getLong();
    long offset = message.getLong();
    if (written.get() == 0 && offset != 0) {
      throw new Problem(
          Exit.FAILED,
          "missed the first "
              + Text.size(offset)
              + " of the pipe: start all receivers first, with send --wait-for");
    }
    if (offset != written.get() || (offset > 0 && from != run)) {
      throw new Problem(Exit.FAILED, "the pipe broke off after " + Text.size(written.get()));
    }
    run = from;
    if (message.hasRemaining()) {
      console.out().write(bytes, message.position(), message.remaining());
      written.addAndGet(message.remaining());
    } else {
      console.out().flush();
      ended.complete(true);
    }
  }
}
