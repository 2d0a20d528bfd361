package io.mcquic.bench.jmh;

import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.ToLongFunction;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;

/** Runs the benchmarks of docs/performance.md, and writes their tables and plots. */
public final class Suite {
  private static final String USAGE =
      """
      usage: java -cp benchmarks.jar io.mcquic.bench.jmh.Suite quick|full [--out DIR] [GROUP...]
      groups: targets receivers repairing streams loss proofs (all by default)
      Results go to DIR, by default benchmark-results.""";

  /** The cases of the targets run in this many JVMs, spread over the run, to even out noise. */
  private static final int TARGET_ROUNDS = 3;

  private final Form form;
  private final Set<Group> groups = new LinkedHashSet<>();
  private Path folder = Path.of("benchmark-results");

  Suite(List<String> arguments) {
    if (arguments.isEmpty() || !List.of("quick", "full").contains(arguments.get(0))) {
      throw new IllegalArgumentException("the first argument is quick or full");
    }
    form = Form.valueOf(arguments.get(0).toUpperCase(Locale.ROOT));
    Map<String, Group> known = new LinkedHashMap<>();
    known.put("receivers", Chart.receivers(form, false));
    known.put("repairing", Chart.receivers(form, true));
    known.put("streams", Chart.streams());
    known.put("loss", Chart.loss(form));
    known.put("proofs", new ProofCosts(form));
    known.put("targets", new Targets());
    for (Iterator<String> rest = arguments.listIterator(1); rest.hasNext(); ) {
      String argument = rest.next();
      Group group = known.get(argument);
      if (group != null) {
        groups.add(group);
      } else if (!argument.equals("--out")) {
        throw new IllegalArgumentException("unknown group or option: " + argument);
      } else if (rest.hasNext()) {
        folder = Path.of(rest.next());
      } else {
        throw new IllegalArgumentException("--out needs a folder");
      }
    }
    if (groups.isEmpty()) {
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

  /** Returns the cases in the order of their runs: rounds of the targets, the others in between. */
  List<Case> schedule() {
    Set<Case> repeated = new LinkedHashSet<>();
    Set<Case> others = new LinkedHashSet<>();
    groups.forEach(group -> (group instanceof Targets ? repeated : others).addAll(group.cases()));
    others.removeAll(repeated);
    List<Case> once = List.copyOf(others);
    List<Case> order = new ArrayList<>();
    for (int round = 0; round < TARGET_ROUNDS; round++) {
      order.addAll(repeated);
      order.addAll(
          once.subList(
              once.size() * round / TARGET_ROUNDS, once.size() * (round + 1) / TARGET_ROUNDS));
    }
    return order;
  }

  private void run() throws IOException, RunnerException {
    Files.createDirectories(folder);
    if (!Chart.stacks().contains(UnicastBenchmark.Stack.QUICHE)) {
      System.err.println("quiche is packed for Linux on x86-64 only, so kwik is the baseline");
    }
    Results results = new Results();
    List<Case> order = schedule();
    for (int i = 0; i < order.size(); i++) {
      Case measured = order.get(i);
      System.err.printf(
          Locale.ROOT,
          "%3d/%d %s, %s MB per operation: ",
          i + 1,
          order.size(),
          measured.label(),
          form.bytes(measured) / 1e6);
      RunResult run = new Runner(form.options(measured)).runSingle();
      for (IterationResult iteration : run.getAggregatedResult().getIterationResults()) {
        results.add(measured, counters(iteration));
      }
      System.err.printf(
          Locale.ROOT,
          "send %.3g, receive %.3g Gbit/s%n",
          results.gbitPerSecond(measured, Side.SEND),
          results.gbitPerSecond(measured, Side.RECEIVE));
      // After each case, so that a run that is cut short leaves what it had.
      results.table(form).writeCsv(folder.resolve("results.csv"));
    }
    report(results, System.out);
    System.err.println("tables and plots are in " + folder);
  }

  void report(Results results, PrintStream out) throws IOException {
    for (Group group : groups) {
      group.report(results, folder, out);
    }
  }

  private static Meter counters(IterationResult iteration) {
    ToLongFunction<String> counter =
        name -> (long) Objects.requireNonNull(iteration.getSecondaryResults().get(name)).getScore();
    Meter meter = new Meter();
    meter.payloadBytes = counter.applyAsLong("payloadBytes");
    meter.packets = counter.applyAsLong("packets");
    meter.wireBytes = counter.applyAsLong("wireBytes");
    meter.sendNanos = counter.applyAsLong("sendNanos");
    meter.receiveNanos = counter.applyAsLong("receiveNanos");
    meter.sendAllocated = counter.applyAsLong("sendAllocated");
    meter.receiveAllocated = counter.applyAsLong("receiveAllocated");
    return meter;
  }
}
