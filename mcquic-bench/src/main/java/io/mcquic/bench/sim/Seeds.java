package io.mcquic.bench.sim;

import java.util.function.LongConsumer;

/** Runs a range of a scenario's seeds from the command line. */
final class Seeds {
  private Seeds() {}

  static void run(String name, String[] arguments, LongConsumer scenario) {
    boolean numbers =
        arguments.length == 2 && String.join(" ", arguments).matches("\\d{1,18} \\d{1,18}");
    long first = numbers ? Long.parseLong(arguments[0]) : 0;
    long end = numbers ? Long.parseLong(arguments[1]) : 0;
    if (first >= end) {
      System.err.println(
          "usage: " + name + " FIRST_SEED END_SEED, where the end is higher and is not run");
      System.exit(2);
    }
    int failed = 0;
    for (long seed = first; seed < end; seed++) {
      try {
        scenario.accept(seed);
      } catch (IllegalStateException e) {
        failed++;
        e.printStackTrace(System.err);
      }
    }
    System.out.println((end - first - failed) + " passed, " + failed + " failed");
    System.exit(failed == 0 ? 0 : 1);
  }
}
