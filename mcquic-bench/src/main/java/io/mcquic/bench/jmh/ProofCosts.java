package io.mcquic.bench.jmh;

import io.mcquic.auth.AuthMethod;
import io.mcquic.bench.report.Table;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** What tags and a signature cost per 1,000 bytes of payload, for lone messages and for bulk. */
final class ProofCosts implements Group {

  private record Row(String traffic, Case.Channel measured) {}

  private final List<Row> rows = new ArrayList<>();

  ProofCosts(SuiteForm form) {
    List<Integer> sizes =
        form.pick(List.of(1, 10, 40, 100, 200), List.of(1, 10, 20, 30, 40, 60, 80, 100, 150, 200));
    rows.add(new Row("lone", Case.loneMessages(AuthMethod.BATCH, 1)));
    sizes.forEach(size -> rows.add(new Row("lone", Case.loneMessages(AuthMethod.TAGS, size))));
    rows.add(new Row("bulk", Case.channel(AuthMethod.BATCH, 1, 0)));
    sizes.forEach(size -> rows.add(new Row("bulk", Case.channel(AuthMethod.TAGS, size, 0))));
  }

  @Override
  public List<Case> cases() {
    return rows.stream().<Case>map(Row::measured).toList();
  }

  @Override
  public void report(Results results, Path folder, PrintStream out) throws IOException {
    Table table =
        new Table(
            "traffic",
            "method",
            "receivers",
            "send_us_per_kb",
            "receive_us_per_kb",
            "bytes_per_kb");
    for (Row row : rows) {
      Case.Channel measured = row.measured();
      table.add(
          row.traffic(),
          Case.name(measured.setup().auth()),
          measured.setup().receivers(),
          8 / results.gbitPerSecond(measured, Side.SEND),
          8 / results.gbitPerSecond(measured, Side.RECEIVE),
          results.wireBytesPerPayloadByte(measured) * 1000);
    }
    table.writeCsv(folder.resolve("proofs.csv"));
    out.println(table);
  }
}
