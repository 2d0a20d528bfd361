package io.mcquic.examples.internal.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.examples.internal.live.UdpPlace;
import io.mcquic.examples.internal.live.UdpPlace.Setting;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UdpUrlsTest {
  @ParameterizedTest
  @CsvSource({
    "udp://127.0.0.1:5000, 127.0.0.1, 5000,",
    "UDP://127.0.0.1:5000/, 127.0.0.1, 5000,",
    "udp://5000, , 5000,",
    "udp://@:5000, , 5000,",
    "udp://@, , 1234,",
    "rtp://@239.1.1.1, 239.1.1.1, 5004,",
    "udp://239.1.1.1:1?pkt_size=1316&fifo_size=1000000&overrun_nonfatal=1, 239.1.1.1, 1,",
    "udp://192.0.2.1@232.1.1.1:1, 232.1.1.1, 1, 192.0.2.1",
    "udp://192.0.2.1:7@232.1.1.1:1, 232.1.1.1, 1, 192.0.2.1",
    "rtp://232.1.1.1:1/?sources=192.0.2.1, 232.1.1.1, 1, 192.0.2.1",
    "udp://@[ff15::1], ff15::1, 1234,",
    "udp://[2001:db8::1]@[ff35::1]:1, ff35::1, 1, 2001:db8::1",
    "udp://[ff35::1]:1?sources=2001:db8::1, ff35::1, 1, 2001:db8::1"
  })
  void readsWhatPlayersAndEncodersWrite(String url, String host, int port, String source)
      throws Exception {
    UdpPlace place = UdpUrls.parse(url);

    assertThat(place.address())
        .isEqualTo(host == null ? new InetSocketAddress(port) : new InetSocketAddress(host, port));
    assertThat(place.sources())
        .containsExactly(source == null ? new InetAddress[0] : InetAddress.getAllByName(source));
  }

  @Test
  void readsOptions() throws Exception {
    UdpPlace place =
        UdpUrls.parse("udp://239.1.1.1:1?ttl=4&localaddr=192.0.2.9&block=192.0.2.1,192.0.2.2&");

    assertThat(place.settings()).isEqualTo(Map.of(Setting.TTL, 4));
    assertThat(place.device()).isEqualTo("192.0.2.9");
    assertThat(place.blocked())
        .extracting(InetAddress::getHostAddress)
        .containsExactly("192.0.2.1", "192.0.2.2");
  }

  @ParameterizedTest
  @CsvSource({
    "udp://239.1.1.1:1?soruces=192.0.2.1, unknown option 'soruces'",
    "udp://239.1.1.1:1?ttl=256, from 0 to 255",
    "udp://239.1.1.1:1?ttl, from 0 to 255",
    "udp://239.1.1.1:65536, port above",
    "udp://239.1.1.1:x, not an address",
    "udp://ff15::1, brackets",
    "udp://232.1.1.1@192.0.2.1:1, SOURCE@GROUP",
    "udp://232.1.1.1:1?sources=, cannot be a source",
    "udp://192.0.2.1@[ff35::1]:1, both be IPv4"
  })
  void namesWhatIsWrong(String url, String cause) {
    assertThatThrownBy(() -> UdpUrls.parse(url)).hasMessageContaining(cause);
  }
}
