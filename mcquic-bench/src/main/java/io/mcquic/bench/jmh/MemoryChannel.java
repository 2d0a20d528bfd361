package io.mcquic.bench.jmh;

import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** A Netty channel with an address but no socket, whose loop runs when it is told to. */
final class MemoryChannel extends EmbeddedChannel {
  static final InetSocketAddress SERVER =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 4433);
  static final InetSocketAddress CLIENT = new InetSocketAddress(SERVER.getAddress(), 4434);

  /** A handshake without loss takes a few. */
  private static final int HANDSHAKE_TURNS = 100;

  private final InetSocketAddress address;

  MemoryChannel(InetSocketAddress address) {
    this.address = address;
  }

  /** Gives both sides of a pair turns until a future of theirs is done, and returns its value. */
  static <T> T await(UnicastPair pair, Future<T> future) throws IOException {
    for (int i = 0; i < HANDSHAKE_TURNS && !future.isDone(); i++) {
      pair.clientTurn();
      pair.serverTurn(0, new Meter());
    }
    try {
      return future.get(0, TimeUnit.SECONDS);
    } catch (ExecutionException | InterruptedException | TimeoutException e) {
      throw new IOException("cannot connect in memory", e);
    }
  }

  @Override
  protected SocketAddress localAddress0() {
    return address;
  }
}
