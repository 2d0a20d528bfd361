package io.mcquic.internal.unicast;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;

/** Makes one QUIC connection. So far only the signatures. */
public final class UnicastClient {
  public UnicastClient(
      ClientSettings settings,
      InetSocketAddress server,
      ScheduledExecutorService loop,
      DatagramSink sink,
      Function<Connection, ConnectionHandler> connected) {}

  public CompletableFuture<Connection> connect() {
    return CompletableFuture.failedFuture(
        new HandshakeException(HandshakeException.Kind.OTHER, "the kwik fork has not landed yet"));
  }

  public void receive(ByteBuffer datagram, InetSocketAddress from) {}

  public void close() {}
}
