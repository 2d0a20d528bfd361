package io.mcquic.bench.load;

import io.mcquic.internal.identity.Credentials;
import io.mcquic.internal.identity.SelfSigned;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.SocketException;
import java.net.URI;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import tech.kwik.core.QuicClientConnection;
import tech.kwik.core.QuicConnection;
import tech.kwik.core.QuicStream;
import tech.kwik.core.log.NullLogger;
import tech.kwik.core.server.ApplicationProtocolConnection;
import tech.kwik.core.server.ApplicationProtocolConnectionFactory;
import tech.kwik.core.server.ServerConnectionConfig;
import tech.kwik.core.server.ServerConnector;

/**
 * The baseline for {@link Goodput}: unchanged kwik, with a 100 MB stream on a new connection each
 * round.
 */
final class StockGoodput {
  private static final String PROTOCOL = "goodput";
  private static final int BUFFER = 4 << 20;

  /** Unchanged kwik sometimes stalls for good. */
  private static final long ROUND_LIMIT_SECONDS = 20;

  private StockGoodput() {}

  /** Serves until the process is ended. */
  static void serve(InetAddress address) throws Exception {
    Credentials credentials = SelfSigned.generate();
    KeyStore keys = KeyStore.getInstance("JKS");
    keys.load(null, null);
    keys.setKeyEntry(
        "key", credentials.key(), new char[0], credentials.chain().toArray(new X509Certificate[0]));
    DatagramSocket socket = roomy(new DatagramSocket(0, address));
    ServerConnectionConfig config =
        ServerConnectionConfig.builder()
            .maxIdleTimeoutInSeconds(30)
            .maxConnectionBufferSize(BUFFER)
            .maxBidirectionalStreamBufferSize(BUFFER)
            .maxOpenPeerInitiatedBidirectionalStreams(1)
            .connectionIdLength(8)
            .build();
    ServerConnector server =
        ServerConnector.builder()
            .withSocket(socket)
            .withPort(socket.getLocalPort())
            .withKeyStore(keys, "key", new char[0], "secp256r1")
            .withLogger(new NullLogger())
            .withConfiguration(config)
            .build();
    server.registerApplicationProtocol(PROTOCOL, new Writers());
    server.start();
    System.out.println("quic://" + address.getHostAddress() + ":" + socket.getLocalPort());
  }

  static void receive(URI server, int rounds) throws IOException {
    System.setProperty("tech.kwik.core.no-security-warnings", "true");
    for (int round = 1; round <= rounds; round++) {
      QuicClientConnection client =
          QuicClientConnection.newBuilder()
              .uri(server)
              .applicationProtocol(PROTOCOL)
              .noServerCertificateCheck()
              .defaultStreamReceiveBufferSize((long) BUFFER)
              .socketFactory(to -> roomy(new DatagramSocket()))
              .build();
      client.connect();
      CompletableFuture.delayedExecutor(ROUND_LIMIT_SECONDS, TimeUnit.SECONDS)
          .execute(client::close);
      long start = System.nanoTime();
      try {
        QuicStream stream = client.createStream(true);
        stream.getOutputStream().write(1);
        byte[] piece = new byte[Goodput.PIECE];
        for (int read = 0; read < Goodput.ROUND_BYTES; read += piece.length) {
          new DataInputStream(stream.getInputStream()).readFully(piece);
        }
        Goodput.report("kwik", round, start);
      } catch (IOException e) {
        Load.print("kwik.round" + round, "stalled");
      }
      client.close();
    }
  }

  private static DatagramSocket roomy(DatagramSocket socket) throws SocketException {
    socket.setReceiveBufferSize(BUFFER);
    socket.setSendBufferSize(BUFFER);
    return socket;
  }

  private static final class Writers
      implements ApplicationProtocolConnectionFactory, ApplicationProtocolConnection {
    @Override
    public ApplicationProtocolConnection createConnection(
        String protocol, QuicConnection connection) {
      return this;
    }

    @Override
    public void acceptPeerInitiatedStream(QuicStream stream) {
      new Thread(
              () -> {
                try (OutputStream out = stream.getOutputStream()) {
                  byte[] piece = new byte[Goodput.PIECE];
                  for (int sent = 0; sent < Goodput.ROUND_BYTES; sent += piece.length) {
                    out.write(piece);
                  }
                } catch (IOException e) {
                  Load.print("kwik.writer", e);
                }
              })
          .start();
    }
  }
}
