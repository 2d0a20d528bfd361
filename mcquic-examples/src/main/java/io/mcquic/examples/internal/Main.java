package io.mcquic.examples.internal;

import io.mcquic.examples.internal.command.Mcquic;
import io.mcquic.examples.internal.command.RawArguments;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.StandardStreams;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** The process around the command: standard streams, Ctrl-C and the exit code. */
public final class Main {
  private static final long STOP_SECONDS = 8;

  private Main() {}

  /** Runs the command. A signal to end interrupts it, so that it can report and tidy up. */
  public static void main(String[] args) {
    RawArguments.nameWorkingFolder();
    Console console = StandardStreams.claim();
    Thread main = Thread.currentThread();
    CompletableFuture<Integer> exit = new CompletableFuture<>();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(main, console, exit)));
    int code = Exit.FAILED.code();
    try {
      code = Mcquic.run(console, RawArguments.recover(args));
    } catch (OutOfMemoryError e) {
      console.line("mcquic: out of memory: give Java more, as in java -Xmx1g -jar mcquic.jar");
    } finally {
      exit.complete(code);
    }
    System.exit(code);
  }

  private static void stop(Thread main, Console console, CompletableFuture<Integer> exit) {
    if (!exit.isDone()) {
      if (isTerminated()) {
        console.markTerminated();
      }
      main.interrupt();
      Runtime.getRuntime()
          .halt(
              exit.completeOnTimeout(Exit.INTERRUPTED.code(), STOP_SECONDS, TimeUnit.SECONDS)
                  .join());
    }
  }

  /** The JVM starts its shutdown on a thread that it names after the signal. */
  private static boolean isTerminated() {
    return Thread.getAllStackTraces().keySet().stream()
        .anyMatch(thread -> thread.getName().equals("SIGTERM handler"));
  }
}
