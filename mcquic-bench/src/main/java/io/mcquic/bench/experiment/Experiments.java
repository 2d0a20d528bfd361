package io.mcquic.bench.experiment;

import io.mcquic.internal.channel.Time;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The command that runs the simulated experiments. */
public final class Experiments {
  private static final List<String> NAMES =
      List.of("leaves", "shared", "file", "switch", "throughput", "bulk");
  private static final String USAGE =
      """
      usage: Experiments [--trace FILE] [--seconds N] [--out DIR] [NAME...]
        --trace FILE  video frames, as lines of ?MICROSECONDS,BYTES (default: a generated trace)
        --seconds N   use only the first N seconds of the trace
        --out DIR     where CSV and PNG files go (default: experiments)
        NAME          any of %s (default: all)"""
          .formatted(String.join(", ", NAMES));

  private final List<String> chosen = new ArrayList<>();
  private @Nullable Path traceFile;
  private long traceNanos = Time.NEVER;
  private Path folder = Path.of("experiments");

  private Experiments() {}

  public static void main(String[] arguments) {
    System.exit(run(List.of(arguments), System.out, System.err));
  }

  /** Returns the exit status: 2 for wrong arguments, and 1 if a file cannot be read or written. */
  static int run(List<String> arguments, PrintStream out, PrintStream err) {
    if (arguments.contains("--help")) {
      out.println(USAGE);
      return 0;
    }
    Experiments experiments = new Experiments();
    try {
      experiments.parse(arguments.iterator());
    } catch (IllegalArgumentException e) {
      err.println(e.getMessage() + "\n" + USAGE);
      return 2;
    }
    try {
      experiments.runChosen(out);
      return 0;
    } catch (FileSystemException e) {
      err.println(
          "cannot use "
              + e.getFile()
              + ": "
              + Objects.requireNonNullElse(e.getReason(), e.getClass().getSimpleName()));
    } catch (IOException e) {
      err.println(e.getMessage());
    }
    return 1;
  }

  private void parse(Iterator<String> arguments) {
    while (arguments.hasNext()) {
      String argument = arguments.next();
      switch (argument) {
        case "--trace" -> traceFile = Path.of(valueOf(argument, arguments));
        case "--out" -> folder = Path.of(valueOf(argument, arguments));
        case "--seconds" -> traceNanos = positive(valueOf(argument, arguments)) * Time.SECOND;
        default -> {
          if (!NAMES.contains(argument)) {
            throw new IllegalArgumentException("unknown argument " + argument);
          }
          chosen.add(argument);
        }
      }
    }
  }

  private static String valueOf(String option, Iterator<String> arguments) {
    if (!arguments.hasNext()) {
      throw new IllegalArgumentException(option + " needs a value");
    }
    return arguments.next();
  }

  private static long positive(String text) {
    if (!text.matches("[1-9]\\d{0,5}")) {
      throw new IllegalArgumentException("--seconds takes 1 to 999999, not " + text);
    }
    return Long.parseLong(text);
  }

  private void runChosen(PrintStream out) throws IOException {
    Trace trace = (traceFile == null ? Trace.generate() : Trace.read(traceFile)).first(traceNanos);
    ExperimentResults results = new ExperimentResults(Files.createDirectories(folder), out);
    for (String name : chosen.isEmpty() ? NAMES : chosen) {
      out.println("running " + name);
      switch (name) {
        case "leaves" -> new VideoExperiment(trace, PaperTree.Placement.LEAVES).run(results);
        case "shared" -> new VideoExperiment(trace, PaperTree.Placement.SHARED).run(results);
        case "file" -> FileExperiment.run(results);
        case "switch" -> SwitchExperiment.run(trace, results);
        case "throughput" -> BulkExperiment.throughput(results);
        default -> BulkExperiment.repairs(results);
      }
    }
  }
}
