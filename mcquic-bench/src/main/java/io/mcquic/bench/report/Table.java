package io.mcquic.bench.report;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** Rows of results under named columns. */
public final class Table {
  private final List<List<String>> lines = new ArrayList<>();

  public Table(String... columns) {
    lines.add(List.of(columns));
  }

  /** Adds a row. Fractions keep four significant digits, and NaN leaves its cell empty. */
  public void add(Object... cells) {
    if (cells.length != lines.get(0).size()) {
      throw new IllegalArgumentException(cells.length + " cells under the columns " + lines.get(0));
    }
    lines.add(Arrays.stream(cells).map(Table::format).toList());
  }

  private static String format(Object cell) {
    if (!(cell instanceof Double number)) {
      return cell.toString();
    }
    return Double.isFinite(number)
        ? new BigDecimal(number, new MathContext(4)).stripTrailingZeros().toPlainString()
        : "";
  }

  /** Writes CSV, quoted as in RFC 4180, and makes the file's folder if need be. */
  public void writeCsv(Path file) throws IOException {
    Files.createDirectories(Objects.requireNonNull(file.toAbsolutePath().getParent()));
    Files.write(
        file,
        lines.stream()
            .map(line -> String.join(",", line.stream().map(Table::quote).toList()))
            .toList());
  }

  private static String quote(String cell) {
    boolean plain = cell.chars().noneMatch(c -> ",\"\r\n".indexOf(c) >= 0);
    return plain ? cell : '"' + cell.replace("\"", "\"\"") + '"';
  }

  /** Returns the table in aligned columns, for a terminal. */
  @Override
  public String toString() {
    int[] widths = new int[lines.get(0).size()];
    for (List<String> line : lines) {
      Arrays.setAll(widths, i -> Math.max(widths[i], line.get(i).length()));
    }
    StringBuilder text = new StringBuilder();
    for (List<String> line : lines) {
      StringBuilder row = new StringBuilder();
      for (int i = 0; i < widths.length; i++) {
        row.append(line.get(i)).append(" ".repeat(widths[i] + 2 - line.get(i).length()));
      }
      text.append(row.toString().stripTrailing()).append('\n');
    }
    return text.toString();
  }
}
