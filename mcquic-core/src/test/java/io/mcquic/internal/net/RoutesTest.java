package io.mcquic.internal.net;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Locale;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RoutesTest {
  private final Routes routes =
      new Routes(
          List.of(
              "Iface\tDestination\tGateway \tFlags\tRefCnt\tUse\tMetric\tMask\t\tMTU\tWindow\tIRTT",
              ipv4("wlan0", 0, 3, 600, 0),
              ipv4("eth0", 0, 3, 100, 0),
              ipv4("eth1", 0xc0a80000, 1, 900, 0xfffffe00),
              ipv4("*", 0xc0a80100, 0x201, 0, 0xffffff00)),
          List.of(
              ipv6("fd990000000000000000000000000000 40", "00000001 eth2"),
              ipv6("00000000000000000000000000000000 00", "00200200 lo")));

  private static String ipv4(String device, int network, int flags, int metric, int mask) {
    IntUnaryOperator stored =
        value ->
            ByteOrder.nativeOrder() == ByteOrder.BIG_ENDIAN ? value : Integer.reverseBytes(value);
    return String.format(
        Locale.ROOT,
        "%s\t%08X\t00000000\t%04X\t0\t0\t%d\t%08X\t0\t0\t0   ",
        device,
        stored.applyAsInt(network),
        flags,
        metric,
        stored.applyAsInt(mask));
  }

  private static String ipv6(String network, String flagsAndDevice) {
    return network
        + " "
        + "0".repeat(32)
        + " 00 "
        + "0".repeat(32)
        + " ffffffff 00000001 00000000 "
        + flagsAndDevice;
  }

  @ParameterizedTest
  @CsvSource({
    "192.168.1.255, eth1, false",
    "192.168.2.0, eth0, true",
    "fd99::ffff:0:0:1, eth2, false"
  })
  void takesTheLongestPrefixAndThenTheLowestMetric(String peer, String device, boolean viaRouter)
      throws IOException {
    Routes.Route route = routes.towards(InetAddress.getByName(peer));

    assertThat(route.device()).isEqualTo(device);
    assertThat(route.viaRouter()).isEqualTo(viaRouter);
  }

  @Test
  void knowsNoWayWhereOnlyARefusalOrTheOtherFamilyMatches() throws IOException {
    assertThat(routes.towards(InetAddress.getByName("fd99:0:0:1::1"))).isNull();
  }
}
