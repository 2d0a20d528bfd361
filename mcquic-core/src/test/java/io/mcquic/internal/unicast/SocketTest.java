package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tech.kwik.agent15.TlsConstants.CipherSuite;
import tech.kwik.core.QuicClientConnection;
import tech.kwik.core.QuicStream;
import tech.kwik.core.impl.QuicClientConnectionImpl;

/** Real sockets, event loops and application threads. */
class SocketTest {
  private static final TestCertificate CERTIFICATE = TestCertificate.LOCALHOST;

  private final LoopbackEndpoint server = new LoopbackEndpoint();
  private final LoopbackEndpoint clients = new LoopbackEndpoint();
  private final InetSocketAddress address = server.serve(CERTIFICATE.serverSettings());
  private final ExecutorService application = Executors.newCachedThreadPool();

  @AfterEach
  void stop() {
    application.shutdownNow();
    clients.close();
    server.close();
  }

  @Test
  void repeatedLargeStreamsArriveWhole() throws Exception {
    RecordingHandler client = clients.connect(CERTIFICATE.clientSettings(), address).get();
    Connection toClient = server.accepted.take().connection;
    byte[] block = new byte[1_000_000];
    new Random(1).nextBytes(block);
    for (int round = 0; round < 2; round++) {
      Future<?> written =
          application.submit(
              () -> {
                try (OutputStream out = toClient.openStream(false).get().output()) {
                  for (int i = 0; i < 100; i++) {
                    out.write(block);
                  }
                }
                return null;
              });
      InputStream in = client.streams.take().input();
      for (int i = 0; i < 100; i++) {
        assertThat(Arrays.equals(in.readNBytes(block.length), block)).isTrue();
      }
      assertThat(in.read()).isEqualTo(-1);
      written.get();
    }
  }

  @Test
  void noWriteIsStrandedWhenSilenceFollowsIt() throws Exception {
    Stream near =
        clients
            .connect(CERTIFICATE.clientSettings(), address)
            .get()
            .connection
            .openStream(true)
            .get();
    near.output().write(0);
    InputStream far = server.accepted.take().streams.take().input();
    assertThat(far.read()).isZero();
    Random random = new Random(1);
    for (int i = 0; i < 2000; i++) {
      int length = 1 + random.nextInt(5000);
      near.output().write(new byte[length]);
      near.output().write(7);
      far.skipNBytes(length);
      assertThat(far.read()).isEqualTo(7);
    }
  }

  @Test
  void connectionsStartNoThreads() throws Exception {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    for (int i = 0; i < 20; i++) {
      clients
          .connect(CERTIFICATE.clientSettings(), address)
          .get()
          .connection
          .openStream(false)
          .get()
          .output()
          .close();
      assertThat(server.accepted.take().streams.take().input().read()).isEqualTo(-1);
    }
    // Stock kwik, left by other tests, may start a few while it winds down.
    assertThat(Thread.getAllStackTraces().keySet())
        .filteredOn(thread -> !before.contains(thread))
        .hasSizeLessThan(5);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "TLS_AES_128_GCM_SHA256",
        "TLS_AES_256_GCM_SHA384",
        "TLS_CHACHA20_POLY1305_SHA256"
      })
  void stockKwikGetsPlainQuicAndMayDuplicatePacketsAndUpdateKeys(String cipher) throws Exception {
    QuicClientConnection stock =
        StockKwik.client("localhost", address)
            .cipherSuite(CipherSuite.valueOf(cipher))
            .connectionIdLength(0)
            .socketFactory(
                ignored ->
                    new DatagramSocket(LoopbackEndpoint.ANY_PORT) {
                      @Override
                      public void send(DatagramPacket datagram) throws IOException {
                        super.send(datagram);
                        super.send(datagram);
                      }
                    })
            .build();
    stock.connect();
    RecordingHandler side = server.accepted.take();
    assertThat(server.call(side.connection::multicastNegotiated)).isFalse();
    assertThatThrownBy(() -> server.run(side.connection::requestPull))
        .hasRootCauseInstanceOf(IllegalStateException.class);

    QuicStream near = stock.createStream(true);
    near.getOutputStream().write(0);
    Stream far = side.streams.take();
    for (int i = 0; i < 3; i++) {
      far.output().write(far.input().read());
      assertThat(near.getInputStream().read()).isEqualTo(i);
      ((QuicClientConnectionImpl) stock).updateKeys();
      near.getOutputStream().write(i + 1);
    }
    stock.close(4, "done");
    assertThat(side.closed.get()).isEqualTo(new CloseReason(true, false, 4, "done"));
  }
}
