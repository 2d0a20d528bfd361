package io.mcquic.internal.unicast;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.function.Consumer;
import tech.kwik.core.QuicClientConnection;
import tech.kwik.core.QuicConnection;
import tech.kwik.core.QuicStream;
import tech.kwik.core.log.NullLogger;
import tech.kwik.core.server.ApplicationProtocolConnection;
import tech.kwik.core.server.ApplicationProtocolConnectionFactory;
import tech.kwik.core.server.ServerConnectionConfig;
import tech.kwik.core.server.ServerConnector;

/** Unchanged kwik, on loopback. */
final class StockKwik {
  private StockKwik() {}

  /** A client that trusts what the test authority has issued for the host. */
  static QuicClientConnection.Builder client(String host, InetSocketAddress server)
      throws GeneralSecurityException, IOException {
    return QuicClientConnection.newBuilder()
        .host(host)
        .proxy(server.getAddress().getHostAddress())
        .port(server.getPort())
        .applicationProtocol(TransportLimits.ALPN)
        .customTrustStore(TestCertificate.AUTHORITY.asTrustStore())
        .socketFactory(address -> new DatagramSocket(LoopbackEndpoint.ANY_PORT));
  }

  /** A started server that demands a Retry and passes on the streams of its clients. */
  static ServerConnector server(DatagramSocket socket, Consumer<QuicStream> streams)
      throws GeneralSecurityException, IOException {
    KeyStore keys = KeyStore.getInstance("JKS");
    keys.load(null, null);
    keys.setKeyEntry(
        "key",
        TestCertificate.LOCALHOST.key(),
        new char[0],
        new X509Certificate[] {TestCertificate.LOCALHOST.certificate()});
    ServerConnector server =
        ServerConnector.builder()
            .withSocket(socket)
            .withPort(socket.getLocalPort())
            .withKeyStore(keys, "key", new char[0], "secp256r1")
            .withLogger(new NullLogger())
            .withConfiguration(
                ServerConnectionConfig.builder()
                    .retryRequired(true)
                    .maxIdleTimeoutInSeconds(30)
                    .maxConnectionBufferSize(16 << 20)
                    .maxBidirectionalStreamBufferSize(4 << 20)
                    .maxOpenPeerInitiatedBidirectionalStreams(10)
                    .connectionIdLength(20)
                    .build())
            .build();
    server.registerApplicationProtocol(
        TransportLimits.ALPN,
        new ApplicationProtocolConnectionFactory() {
          @Override
          public ApplicationProtocolConnection createConnection(
              String name, QuicConnection connection) {
            return new ApplicationProtocolConnection() {
              @Override
              public void acceptPeerInitiatedStream(QuicStream stream) {
                streams.accept(stream);
              }
            };
          }
        });
    server.start();
    return server;
  }
}
