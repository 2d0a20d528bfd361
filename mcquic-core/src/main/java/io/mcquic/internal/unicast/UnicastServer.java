package io.mcquic.internal.unicast;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;

/** Accepts QUIC connections. So far only the signatures. */
public final class UnicastServer {
  public UnicastServer(
      ServerSettings settings,
      ScheduledExecutorService loop,
      DatagramSink sink,
      Function<Connection, ConnectionHandler> acceptor) {}

  public void receive(ByteBuffer datagram, InetSocketAddress from) {}

  public UnicastCounters counters() {
    return new UnicastCounters(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
  }

  public void close() {}
}
