package io.mcquic.bench.jmh;

import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.RunnerException;

/** Runs the benchmarks of docs/performance.md, and writes their tables and plots. */
public final class Suite {
  private static final String USAGE =
      """
      usage: java -cp benchmarks.jar io.mcquic.bench.jmh.Suite quick|full [--out DIR] [GROUP...]
      groups: targets receivers repairing streams loss proofs (all by default)
      Results go to DIR, by default benchmark-results.""";

  private final SuiteForm form;
  private final Set<Group> groups = new LinkedHashSet<>();
  private boolean targets;
  private Path folder = Path.of("benchmark-results");

  Suite(List<String> arguments) {
    if (arguments.isEmpty() || !List.of("quick", "full").contains(arguments.get(0))) {
      throw new IllegalArgumentException("the first argument is quick or full");
    }
    form = SuiteForm.valueOf(arguments.get(0).toUpperCase(Locale.ROOT));
    Map<String, Group> known = new LinkedHashMap<>();
    known.put("receivers", Chart.receivers(form, false));
    known.put("repairing", Chart.receivers(form, true));
    known.put("streams", Chart.streams());
    known.put("loss", Chart.loss(form));
    known.put("proofs", new ProofCosts(form));
    for (Iterator<String> rest = arguments.listIterator(1); rest.hasNext(); ) {
      String argument = rest.next();
      Group group = known.get(argument);
      if (group != null) {
        groups.add(group);
      } else if (argument.equals("targets")) {
        targets = true;
      } else if (!argument.equals("--out")) {
        throw new IllegalArgumentException("unknown group or option: " + argument);
      } else if (rest.hasNext()) {
        folder = Path.of(rest.next());
      } else {
        throw new IllegalArgumentException("--out needs a folder");
      }
    }
    if (groups.isEmpty() && !targets) {
      targets = true;
      groups.addAll(known.values());
    }
  }

  public static void main(String[] arguments) throws IOException, RunnerException {
    if (List.of(arguments).contains("--help")) {
      System.out.println(USAGE);
      return;
    }
    Suite suite;
    try {
      suite = new Suite(List.of(arguments));
    } catch (IllegalArgumentException e) {
      System.err.println(e.getMessage() + "\n" + USAGE);
      System.exit(2);
      return;
    }
    suite.run();
  }

  List<Case> cases() {
    return groups.stream().flatMap(group -> group.cases().stream()).distinct().toList();
  }

  private void run() throws IOException, RunnerException {
    Files.createDirectories(folder);
    boolean hasQuiche = Chart.stacks().contains(UnicastBenchmark.Stack.QUICHE);
    if (!hasQuiche) {
      System.err.println("quiche is packed for Linux on x86-64 only, so kwik is the baseline");
    }
    report(measureCases(), System.out);
    if (targets) {
      System.out.println(measureTargets(hasQuiche).table());
    }
    System.err.println("tables and plots are in " + folder);
  }

  private Results measureCases() throws IOException, RunnerException {
    Results results = new Results();
    List<Case> cases = cases();
    for (int i = 0; i < cases.size(); i++) {
      Case measured = cases.get(i);
      System.err.printf(
          Locale.ROOT,
          "%d/%d %s, %s MB per operation: ",
          i + 1,
          cases.size(),
          measured.label(),
          form.bytes(measured) / 1e6);
      results.add(measured, Sample.of(form.run(measured), ""));
      printSides(side -> results.gbitPerSecond(measured, side), " Gbit/s");
      // After each case, so that a run that is cut short leaves what it had.
      results.table(form).writeCsv(folder.resolve("results.csv"));
    }
    return results;
  }

  private Verdicts measureTargets(boolean hasQuiche) throws IOException, RunnerException {
    Verdicts verdicts = new Verdicts();
    for (int round = 1; round <= form.rounds; round++) {
      for (Target target : Target.values()) {
        if (hasQuiche || target != Target.QUICHE) {
          System.err.print("round " + round + "/" + form.rounds + ", " + target.title + ": ");
          RunResult run = form.run(target);
          verdicts.add(
              target, Sample.of(run, ""), Sample.of(run, TargetBenchmark.ReferenceMeter.SUFFIX));
          printSides(side -> verdicts.ratio(target, side).getPercentile(50), "");
          verdicts.table().writeCsv(folder.resolve("targets.csv"));
        }
      }
    }
    return verdicts;
  }

  private static void printSides(ToDoubleFunction<Side> figure, String unit) {
    System.err.printf(
        Locale.ROOT,
        "send %.3g, receive %.3g%s%n",
        figure.applyAsDouble(Side.SEND),
        figure.applyAsDouble(Side.RECEIVE),
        unit);
  }

  void report(Results results, PrintStream out) throws IOException {
    for (Group group : groups) {
      group.report(results, folder, out);
    }
  }
}
