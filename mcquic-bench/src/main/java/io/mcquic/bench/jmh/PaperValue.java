package io.mcquic.bench.jmh;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;

/** A point of one of the paper's curves. The resource cites the source. */
record PaperValue(String series, double x, double ratio) {
  static List<PaperValue> of(String chart, Side side) throws IOException {
    try (InputStream in = PaperValue.class.getResourceAsStream("paper.csv")) {
      return new String(Objects.requireNonNull(in).readAllBytes(), StandardCharsets.UTF_8)
          .lines()
          .filter(line -> line.startsWith(chart + "," + side.label() + ","))
          .map(line -> line.split(",", -1))
          .map(
              cells ->
                  new PaperValue(
                      cells[2], Double.parseDouble(cells[3]), Double.parseDouble(cells[4])))
          .toList();
    }
  }

  /** Returns the paper's ratio at a point, or NaN if it has none there. */
  static double at(List<PaperValue> values, String series, double x) {
    return values.stream()
        .filter(value -> value.series().equals(series) && value.x() == x)
        .mapToDouble(PaperValue::ratio)
        .findFirst()
        .orElse(Double.NaN);
  }
}
