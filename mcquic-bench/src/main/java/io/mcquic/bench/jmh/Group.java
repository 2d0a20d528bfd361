package io.mcquic.bench.jmh;

import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.List;

/** A part of the suite: the cases that it needs, and the files that it makes of their results. */
interface Group {
  List<Case> cases();

  void report(Results results, Path folder, PrintStream out) throws IOException;
}
