package io.mcquic.examples.internal;

import io.mcquic.examples.internal.command.Mcquic;
import io.mcquic.examples.internal.command.RawArguments;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** The process around the command: standard streams, Ctrl-C and the exit code. */
public final class Main {
  private static final long STOP_SECONDS = 8;

  private Main() {}

  /** Runs the command. A signal to end interrupts it, so that it can report and tidy up. */
  public static void main(String[] args) {
    Console console =
        new Console(
            new FileInputStream(FileDescriptor.in),
            new FileOutputStream(FileDescriptor.out),
            new FileOutputStream(FileDescriptor.err),
            isErrorTerminal());
    Thread main = Thread.currentThread();
    CompletableFuture<Integer> exit = new CompletableFuture<>();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(main, exit)));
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

  private static void stop(Thread main, CompletableFuture<Integer> exit) {
    if (!exit.isDone()) {
      main.interrupt();
      Runtime.getRuntime()
          .halt(
              exit.completeOnTimeout(Exit.INTERRUPTED.code(), STOP_SECONDS, TimeUnit.SECONDS)
                  .join());
    }
  }

  /** The JDK can tell this only of standard input and output together. */
  private static boolean isErrorTerminal() {
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/2")).toString();
      return (device.startsWith("/dev/pts/") || device.startsWith("/dev/tty"))
          && !"dumb".equals(System.getenv("TERM"));
    } catch (IOException e) {
      return false;
    }
  }
}
