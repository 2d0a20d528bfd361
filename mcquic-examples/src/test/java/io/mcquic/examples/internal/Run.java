package io.mcquic.examples.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.mcquic.examples.internal.command.Mcquic;
import io.mcquic.examples.internal.console.Console;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;

/** One run of the command, on a thread of this process or in a process of its own. */
public final class Run {
  /** Output that a test can wait on. */
  public static final class Capture extends ByteArrayOutputStream {
    private String cue = "";
    private Runnable action;

    /** Has the command itself run an action, once, as it prints a text. */
    public synchronized void on(String text, Runnable then) {
      cue = text;
      action = then;
    }

    @Override
    public synchronized void write(byte[] bytes, int offset, int length) {
      super.write(bytes, offset, length);
      if (action != null && text().contains(cue)) {
        action.run();
        action = null;
      }
      notifyAll();
    }

    public synchronized String await(String text) throws InterruptedException {
      long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(60);
      while (!text().contains(text) && deadline - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      }
      assertThat(text()).contains(text);
      return text();
    }

    public String text() {
      return toString(UTF_8);
    }
  }

  public final Capture out = new Capture();
  public final Capture err = new Capture();
  private final FutureTask<Integer> exit;
  private final Thread thread;

  Run(InputStream in, String... args) {
    exit = new FutureTask<>(() -> Mcquic.run(new Console(in, out, err, false), args));
    thread = new Thread(exit, "command");
    thread.start();
  }

  /** A process's output is read once it has ended, and so has to fit in a pipe. */
  Run(Process process) {
    exit = new FutureTask<>(() -> await(process));
    thread = new Thread(exit, "command");
    thread.start();
  }

  private int await(Process process) throws IOException, InterruptedException {
    try {
      int code = process.waitFor();
      process.getInputStream().transferTo(out);
      process.getErrorStream().transferTo(err);
      return code;
    } finally {
      process.destroyForcibly().waitFor();
    }
  }

  public String link() throws InterruptedException {
    return out.await("\n").lines().findFirst().orElseThrow();
  }

  public Run exits(int code) throws Exception {
    assertThat(exit.get(90, TimeUnit.SECONDS)).as(err.text()).isEqualTo(code);
    return this;
  }

  /** Returns the one line that names the failure. */
  public String fails(int code) throws Exception {
    List<String> lines =
        exits(code).err.text().lines().filter(line -> line.startsWith("mcquic: ")).toList();
    assertThat(lines).hasSize(1);
    return lines.get(0);
  }

  public JsonNode json() throws IOException {
    return new ObjectMapper().readTree(out.text().lines().reduce((a, b) -> b).orElseThrow());
  }

  public Run pressCtrlC() {
    thread.interrupt();
    return this;
  }

  void stop() throws InterruptedException {
    thread.interrupt();
    thread.join(30_000);
    assertThat(thread.isAlive()).as("still running: " + err.text()).isFalse();
  }
}
