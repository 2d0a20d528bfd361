package io.mcquic.examples.internal.command;

import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import java.util.List;
import java.util.function.Consumer;
import picocli.CommandLine.Option;

/** One form of the command. Its failure is one line and an exit code; its statistics are JSON. */
abstract class Form {
  private static final int JSON_VERSION = 1;

  @Option(
      names = "--json",
      description = "Print the final statistics as one line of JSON on standard output.")
  private boolean json;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  abstract void run(Console console, Report report) throws Exception;

  /** Returns whether standard output carries data, and so has no room for statistics. */
  boolean outputIsData() {
    return false;
  }

  /** Returns whether the report is printed, and so worth the time that filling it takes. */
  final boolean wantsReport() {
    return json;
  }

  /** Returns where findings go: to standard output, unless that is kept for JSON. */
  final Consumer<String> findings(Console console) {
    return json ? console::line : console::result;
  }

  static void require(boolean condition, String advice) throws Problem {
    if (!condition) {
      throw new Problem(Exit.USAGE, advice);
    }
  }

  /** A runtime made with jlink may lack these. From JDK 22 on, curves are in java.base. */
  private static void requireModules() throws Problem {
    for (String module :
        Runtime.version().feature() < 22
            ? List.of("java.logging", "jdk.crypto.ec")
            : List.of("java.logging")) {
      if (ModuleLayer.boot().findModule(module).isEmpty()) {
        throw new Problem(Exit.LOCAL, "this Java runtime lacks the module " + module);
      }
    }
  }

  final Exit execute(Console console) {
    Report report = new Report().put("version", JSON_VERSION).put("ok", true);
    Exit exit = Exit.OK;
    try {
      requireModules();
      run(console, report);
    } catch (Exception | LinkageError e) {
      Problem problem = Problem.of(e);
      exit = console.failure(problem);
      report.put("ok", false).put("error", problem.getMessage());
    }
    report.put("exitCode", exit.code());
    if (json && outputIsData()) {
      console.line(report.toString());
    } else if (json) {
      console.result(report.toString());
    }
    return exit;
  }
}
