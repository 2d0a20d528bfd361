package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tech.kwik.core.QuicClientConnection;
import tech.kwik.core.QuicStream;

/** Measures the figures of docs/kwik.md on loopback. It is no test, and runs only when named. */
class ConnectionBenchmark {
  private static final TestCertificate CERTIFICATE = TestCertificate.LOCALHOST;
  private static final int BLOCK = 100_000;
  private static final int BLOCKS = 1000;

  private static void report(String what, long bytes, long start) {
    System.out.printf(
        "%s: %.2f Gbit/s%n", what, 8.0 * (double) bytes / (double) (System.nanoTime() - start));
  }

  private static void writeInBackground(OutputStream out) {
    new Thread(
            () -> {
              try (out) {
                byte[] block = new byte[BLOCK];
                for (int i = 0; i < BLOCKS; i++) {
                  out.write(block);
                }
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            })
        .start();
  }

  private static void drain(String what, InputStream in, long start) throws IOException {
    byte[] block = new byte[BLOCK];
    for (int i = 0; i < BLOCKS; i++) {
      assertThat(in.readNBytes(block, 0, BLOCK)).isEqualTo(BLOCK);
    }
    report(what, (long) BLOCK * BLOCKS, start);
  }

  @Test
  void goodput() throws Exception {
    try (LoopbackEndpoint server = new LoopbackEndpoint();
        LoopbackEndpoint clients = new LoopbackEndpoint()) {
      InetSocketAddress address = server.serve(CERTIFICATE.serverSettings());
      long cold = System.nanoTime();
      RecordingHandler client = clients.connect(CERTIFICATE.clientSettings(), address).get();
      System.out.printf("first handshake: %d ms%n", (System.nanoTime() - cold) / 1_000_000);
      RecordingHandler side = server.accepted.take();
      for (int round = 0; round < 8; round++) {
        long start = System.nanoTime();
        writeInBackground(side.connection.openStream(false).get().output());
        drain("100 MB stream", client.streams.take().input(), start);
      }
      int frames = 200_000;
      for (int round = 1; round <= 4; round++) {
        long before = clients.call(() -> client.numberedBytes);
        long start = System.nanoTime();
        server.run(() -> side.supply(frames));
        while (clients.call(() -> client.distinctNumbers) < round * frames) {
          Thread.sleep(5);
        }
        report("pulled frames", clients.call(() -> client.numberedBytes) - before, start);
      }
    }
  }

  private static DatagramSocket roomySocket() throws SocketException {
    DatagramSocket socket = new DatagramSocket(LoopbackEndpoint.ANY_PORT);
    socket.setReceiveBufferSize(4 << 20);
    return socket;
  }

  /** Each stream gets a new connection, because stock kwik can stall. */
  @Test
  void stockGoodput() throws Exception {
    DatagramSocket socket = roomySocket();
    var server = StockKwik.server(socket, stream -> writeInBackground(stream.getOutputStream()));
    for (int round = 0; round < 4; round++) {
      QuicClientConnection client =
          StockKwik.client("localhost", (InetSocketAddress) socket.getLocalSocketAddress())
              .defaultStreamReceiveBufferSize(4L << 20)
              .socketFactory(to -> roomySocket())
              .build();
      client.connect();
      CompletableFuture.delayedExecutor(15, TimeUnit.SECONDS).execute(client::close);
      long start = System.nanoTime();
      QuicStream stream = client.createStream(true);
      stream.getOutputStream().write(1);
      try {
        drain("100 MB stream, stock kwik", stream.getInputStream(), start);
      } catch (IOException e) {
        System.out.println("100 MB stream, stock kwik: not done in 15 s");
      }
      client.close();
    }
    server.close();
  }

  private static long heap() {
    ManagementFactory.getMemoryMXBean().gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  @ParameterizedTest
  @ValueSource(ints = {1000, 1000, 4000})
  void scale(int count) throws Exception {
    try (LoopbackEndpoint clients = new LoopbackEndpoint()) {
      LoopbackEndpoint server = new LoopbackEndpoint();
      InetSocketAddress address = server.serve(CERTIFICATE.serverSettings());
      long start = System.nanoTime();
      List<CompletableFuture<RecordingHandler>> connecting = new ArrayList<>();
      for (int i = 0; i < count; i++) {
        connecting.add(clients.connect(CERTIFICATE.clientSettings(), address));
      }
      connecting.forEach(CompletableFuture::join);
      for (int i = 0; i < count; i++) {
        server.accepted.take();
      }
      long millis = (System.nanoTime() - start) / 1_000_000;
      // Lets the last acknowledgements arrive, so that the connections are idle.
      Thread.sleep(500);
      long with = heap();
      // The clients must keep their memory while the server gives up its own.
      server.closeSilently();
      System.out.printf(
          "%d handshakes at once: %d ms; server heap per connection: %d bytes%n",
          count, millis, (with - heap()) / count);
    }
  }
}
