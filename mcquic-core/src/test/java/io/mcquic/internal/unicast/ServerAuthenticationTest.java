package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.mcquic.internal.unicast.HandshakeException.Kind;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tech.kwik.core.QuicClientConnection;

class ServerAuthenticationTest {
  private static ClientSettings byAuthority(String host) throws Exception {
    return TestCertificate.clientSettings(
        host, ServerTrust.trustStore(TestCertificate.AUTHORITY.asTrustStore()));
  }

  private static void assertUntrusted(Throwable failure, String why) {
    assertThat(failure)
        .isInstanceOfSatisfying(
            HandshakeException.class, e -> assertThat(e.kind()).isEqualTo(Kind.UNTRUSTED_SERVER))
        .hasMessageContaining(why);
  }

  private static InetSocketAddress impostor(DatagramSocket socket) {
    new Thread(() -> Impostor.answer(socket)).start();
    return (InetSocketAddress) socket.getLocalSocketAddress();
  }

  @Test
  void aServerWithoutAnyCertificateFoolsStockKwikButNotUs() throws Exception {
    try (DatagramSocket first = new DatagramSocket(LoopbackEndpoint.ANY_PORT);
        DatagramSocket second = new DatagramSocket(LoopbackEndpoint.ANY_PORT);
        LoopbackEndpoint ours = new LoopbackEndpoint()) {
      QuicClientConnection stock = StockKwik.client("localhost", impostor(first)).build();
      stock.connect();
      assertThat(stock.isConnected()).isTrue();
      assertThat(stock.getServerCertificateChain()).isEmpty();
      stock.close();

      assertUntrusted(
          catchThrowable(
                  ours.connect(TestCertificate.LOCALHOST.clientSettings(), impostor(second))::join)
              .getCause(),
          "pre-shared key that was not offered");
    }
  }

  @Test
  void aCertificateForAnotherHostFoolsStockKwikButNotUs() throws Exception {
    try (LoopbackEndpoint ours = new LoopbackEndpoint()) {
      InetSocketAddress server =
          ours.serve(
              TestCertificate.issued("secp256r1", "O=No common name", "other.example")
                  .serverSettings());
      QuicClientConnection stock = StockKwik.client("localhost", server).build();
      stock.connect();
      assertThat(stock.isConnected()).isTrue();
      stock.close();

      assertUntrusted(
          catchThrowable(ours.connect(byAuthority("localhost"), server)::join).getCause(),
          "is for other.example, not for localhost");
    }
  }

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          a.example,             a.example,            true
          A.Example,             a.EXAMPLE.,           true
          a.example,             b.example,            false
          xn--bcher-kva.example, bücher.example,       true
          *.a.example,           x.a.example,          true
          *.a.example,           a.example,            false
          *.a.example,           y.x.a.example,        false
          *.example,             a.example,            false
          x*.a.example,          xy.a.example,         false
          192.0.2.1,             192.0.2.1,            true
          192.0.2.1,             192.0.2.2,            false
          *.0.2.1,               192.0.2.1,            false
          2001:db8::1,           2001:DB8:0:0:0:0:0:1, true
          2001:db8::1,           [2001:db8::1],        true
          2001:db8::1,           2001:db8::2,          false
          a.example,             common.example,       false
          """)
  void theHostMustBeAmongTheAlternativeNames(String name, String host, boolean valid)
      throws Exception {
    SimulatedNetwork net =
        new SimulatedNetwork(
            TestCertificate.issued("secp256r1", "CN=common.example", name).serverSettings());
    if (valid) {
      assertThat(net.connect(byAuthority(host)).connected).isCompleted();
    } else {
      assertUntrusted(net.start(byAuthority(host)).failure(), "not for " + host);
    }
  }

  @ParameterizedTest
  @CsvSource({"-3, a certificate has expired", "3, a certificate is not valid yet"})
  void aCertificateOutsideItsDatesIsRefusedInPlainWordsUnlessItIsPinned(int days, String why)
      throws Exception {
    TestCertificate certificate = TestCertificate.issuedIn(Duration.ofDays(days));
    SimulatedNetwork net = new SimulatedNetwork(certificate.serverSettings());
    assertUntrusted(net.start(byAuthority("localhost")).failure(), "is not trusted: " + why);
    assertThat(net.connect(certificate.clientSettings()).connected).isCompleted();
  }

  @Test
  void controlCharactersOfACertificateStayOutOfTheMessage() throws Exception {
    SimulatedNetwork net =
        new SimulatedNetwork(
            TestCertificate.issued("secp256r1", "CN=a", "a\nb.example").serverSettings());
    assertUntrusted(
        net.start(byAuthority("localhost")).failure(), "is for a?b.example, not for localhost");
  }

  @Test
  void anUnknownAuthorityOrFingerprintIsRefusedAndTheServerIsTold() {
    SimulatedNetwork net = new SimulatedNetwork();
    assertUntrusted(
        net.start(TestCertificate.clientSettings("localhost", ServerTrust.trustStore(null)))
            .failure(),
        "is not trusted");
    assertUntrusted(net.start(TestCertificate.AUTHORITY.clientSettings()).failure(), "fingerprint");
    net.settle();
    assertThat(net.server.counters().failedHandshakes()).isEqualTo(2);
    assertThat(net.server.counters().connections()).isZero();
  }

  @Test
  void anAddressIsNotSentAsAServerName() {
    for (String host : List.of("localhost", "127.0.0.1")) {
      byte[] hello = new FirstFlight(host).clientHello;
      assertThat(new String(hello, StandardCharsets.ISO_8859_1).contains(host))
          .isEqualTo(host.equals("localhost"));
    }
  }
}
