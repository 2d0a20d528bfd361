package io.mcquic.bench.jmh;

import io.mcquic.internal.identity.Credentials;
import io.mcquic.internal.unicast.ClientSettings;
import io.mcquic.internal.unicast.CloseReason;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.ConnectionHandler;
import io.mcquic.internal.unicast.DatagramSink;
import io.mcquic.internal.unicast.ServerSettings;
import io.mcquic.internal.unicast.ServerTrust;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.unicast.UnicastClient;
import io.mcquic.internal.unicast.UnicastServer;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The library's own unicast layer, which is kwik run on an event loop. */
final class KwikPair implements UnicastPair {
  private static final Duration TIMEOUT = Duration.ofMinutes(10);

  private final MemoryChannel serverLoop = new MemoryChannel(MemoryChannel.SERVER);
  private final MemoryChannel clientLoop = new MemoryChannel(MemoryChannel.CLIENT);
  private final Wire down = new Wire();
  private final Wire up = new Wire();
  private final CompletableFuture<Connection> accepted = new CompletableFuture<>();
  private final Payload sent = new Payload();
  private final Payload received = new Payload();
  private final byte[] readBuffer = new byte[Payload.MAX_PIECE];
  private final UnicastServer server;
  private final UnicastClient client;
  private final OutputStream output;
  private InputStream input = InputStream.nullInputStream();

  KwikPair(Credentials identity) throws IOException, GeneralSecurityException {
    server =
        new UnicastServer(
            new ServerSettings(identity.key(), identity.chain(), 1, 1, TIMEOUT, null),
            "bench",
            serverLoop.eventLoop(),
            connection -> {
              accepted.complete(connection);
              return new Handler();
            });
    byte[] fingerprint =
        MessageDigest.getInstance("SHA-256").digest(identity.chain().get(0).getEncoded());
    client =
        new UnicastClient(
            new ClientSettings(
                "localhost", ServerTrust.fingerprint(fingerprint), TIMEOUT, TIMEOUT, null),
            MemoryChannel.SERVER,
            clientLoop.eventLoop(),
            up,
            connection -> new Handler());
    MemoryChannel.await(this, client.connect());
    output =
        MemoryChannel.await(this, MemoryChannel.await(this, accepted).openStream(false)).output();
  }

  @Override
  public void serverTurn(int writeBytes, Meter meter) throws IOException {
    up.drain(datagram -> server.receive(datagram, MemoryChannel.CLIENT, down));
    if (writeBytes > 0) {
      output.write(Payload.array(), sent.offset(), writeBytes);
      sent.advance(writeBytes);
    }
    serverLoop.runPendingTasks();
    down.datagrams.countIn(meter);
  }

  @Override
  public void clientTurn() throws IOException {
    down.drain(datagram -> client.receive(datagram, MemoryChannel.SERVER));
    while (input.available() > 0) {
      received.expect(readBuffer, 0, input.read(readBuffer));
    }
    clientLoop.runPendingTasks();
  }

  @Override
  public long written() {
    return sent.position();
  }

  @Override
  public long checked() {
    return received.position();
  }

  @Override
  public void close() {
    client.close();
    server.close();
  }

  private static final class Wire implements DatagramSink {
    final RecordedDatagrams datagrams = new RecordedDatagrams();

    @Override
    public void send(byte[] data, int length, InetSocketAddress to) {
      datagrams.add(data, 0, length);
    }

    @Override
    public void flush() {}

    void drain(Consumer<ByteBuffer> receiver) {
      for (int i = 0; i < datagrams.count(); i++) {
        receiver.accept(ByteBuffer.wrap(datagrams.array(i), 0, datagrams.length(i)));
      }
      datagrams.clear();
    }
  }

  private final class Handler implements ConnectionHandler {
    @Override
    public void onFrame(int type, ByteBuffer body) {}

    @Override
    public byte @Nullable [] pull(int maxBytes) {
      return null;
    }

    @Override
    public void onStream(Stream stream) {
      input = stream.input();
    }

    @Override
    public void onClosed(CloseReason reason) {}
  }
}
