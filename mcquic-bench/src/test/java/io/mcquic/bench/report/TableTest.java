package io.mcquic.bench.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TableTest {
  @Test
  void csvQuotesAndRounds(@TempDir Path folder) throws IOException {
    Table table = new Table("name", "value");
    table.add("a, \"b\"", 2.0 / 3);
    table.add("none", Double.NaN);
    table.writeCsv(folder.resolve("t.csv"));

    assertThat(Files.readAllLines(folder.resolve("t.csv")))
        .containsExactly("name,value", "\"a, \"\"b\"\"\",0.6667", "none,");
    assertThatThrownBy(() -> table.add("short")).isInstanceOf(IllegalArgumentException.class);
  }
}
