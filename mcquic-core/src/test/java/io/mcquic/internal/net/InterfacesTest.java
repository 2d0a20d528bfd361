package io.mcquic.internal.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.List;
import org.junit.jupiter.api.Test;

class InterfacesTest {
  private static final InetAddress LOCAL = InetAddress.getLoopbackAddress();

  @Test
  void findsLoopbackByNameAddressAndRoute() throws IOException {
    NetworkInterface loopback = Interfaces.carrying(LOCAL);

    assertThat(loopback.isLoopback()).isTrue();
    assertThat(Interfaces.byName(loopback.getName())).isEqualTo(loopback);
    assertThat(Interfaces.byName("127.0.0.9")).isEqualTo(loopback);
    assertThat(Interfaces.addressOf(loopback, false)).isEqualTo(LOCAL);
    assertThat(Interfaces.localAddressTowards(new InetSocketAddress(LOCAL, 9))).isEqualTo(LOCAL);
  }

  @Test
  void aSourceOnThisHostIsJoinedWhereItsAddressIs() throws IOException {
    InetAddress own = Interfaces.defaultAddress(List.of("127.0.0.1"));

    assertThat(Interfaces.leadingTo(own, LOCAL)).isEqualTo(Interfaces.carrying(own));
    assertThat(Interfaces.leadingTo(LOCAL, own).isLoopback()).isTrue();
  }

  @Test
  void aLinkLocalAddressTakesTheZoneOfThisHost() throws IOException {
    NetworkInterface loopback = Interfaces.carrying(LOCAL);

    List<InetAddress> found = Interfaces.resolve("fe80::7%theirs0", loopback.getName());

    assertThat(found).containsExactly(InetAddress.getByName("fe80::7"));
    assertThat(((Inet6Address) found.get(0)).getScopeId()).isEqualTo(loopback.getIndex());
    assertThat(Interfaces.textForOthers(found.get(0))).isEqualTo("fe80:0:0:0:0:0:0:7");
  }

  @Test
  void listsTheInterfacesThatExist() {
    assertThatIOException()
        .isThrownBy(() -> Interfaces.byName("nic99"))
        .withMessageStartingWith("there is no network interface 'nic99'; this host has ")
        .withMessageContaining("127.0.0.1");
    assertThatIOException()
        .isThrownBy(() -> Interfaces.carrying(InetAddress.getByAddress(new byte[] {-16, 0, 0, 1})))
        .withMessageStartingWith("240.0.0.1 is not a local address; this host has ");
  }

  @Test
  void withoutADefaultRouteTheDefaultAddressIsStillOneOfThisHost() throws IOException {
    InetAddress address = Interfaces.defaultAddress(List.of("127.0.0.1"));

    assertThat(Interfaces.carrying(address).isUp()).isTrue();
    assertThat(address.isLinkLocalAddress()).isFalse();
  }
}
