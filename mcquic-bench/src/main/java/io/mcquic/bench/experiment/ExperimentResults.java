package io.mcquic.bench.experiment;

import io.mcquic.bench.report.Plot;
import io.mcquic.bench.report.Table;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;

/** Where experiments put their tables and plots. */
record ExperimentResults(Path folder, PrintStream console) {
  /** The first column of every table. */
  static final String KIND = "simulated";

  void write(String name, Table table) throws IOException {
    Path file = folder.resolve(name + ".csv");
    table.writeCsv(file);
    console.println(file + "\n" + table);
  }

  void write(String name, Plot plot) throws IOException {
    plot.writePng(folder.resolve(name + ".png"));
  }
}
