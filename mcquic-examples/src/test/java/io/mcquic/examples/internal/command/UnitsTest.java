package io.mcquic.examples.internal.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Values as people type them. */
class UnitsTest {
  @ParameterizedTest
  @CsvSource({
    "100M,100000000",
    "100mbit,100000000",
    "1.5G,1500000000",
    "64 kbps,64000",
    "10MB/s,80000000",
    "2Mb/s,2000000",
    "1Gibit/s,1073741824",
    "96000,96000"
  })
  void readsRates(String text, long bitsPerSecond) {
    assertThat(Units.rate(text)).isEqualTo(bitsPerSecond);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "0", "-1M", "1,5G", "10MB", "1e9", "99999999999T", "M"})
  void refusesWhatIsNoRate(String text) {
    assertThatThrownBy(() -> Units.rate(text)).hasMessageContaining("'" + text + "'");
  }

  @Test
  void readsSizesDurationsAndShares() {
    assertThat(Stream.of("1400", "64k", "32MiB", "1.5 GB").map(Units::size))
        .containsExactly(1400L, 64_000L, 32L << 20, 1_500_000_000L);
    assertThat(Stream.of("350ms", ".5s", "2min", "1h").map(text -> Units.duration(text).toMillis()))
        .containsExactly(350L, 500L, 120_000L, 3_600_000L);
    assertThat(Units.share("2.5%")).isEqualTo(0.025);
    assertThatThrownBy(() -> Units.duration("350")).hasMessageContaining("350ms");
  }

  @Test
  void readsAddresses() throws IOException {
    assertThat(Units.address("[::1]:80"))
        .isEqualTo(new InetSocketAddress(InetAddress.getAllByName("::1")[0], 80));
    assertThat(Units.address("127.0.0.1:0")).hasToString("/127.0.0.1:0");
    assertThat(Units.address("80")).isEqualTo(new InetSocketAddress(80));
    for (String bad : List.of("127.0.0.1", "127.0.0.1:65536", "ff3e::1", "ff3e::8000:1", "[::1]")) {
      assertThatThrownBy(() -> Units.address(bad)).hasMessageContaining(bad);
    }
  }
}
