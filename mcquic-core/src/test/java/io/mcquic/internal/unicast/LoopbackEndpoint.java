package io.mcquic.internal.unicast;

import io.mcquic.internal.net.DatagramListener;
import io.mcquic.internal.net.Loop;
import io.mcquic.internal.net.UdpSocket;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;

/** A server or clients on real loopback sockets, with an event loop of their own. */
final class LoopbackEndpoint implements AutoCloseable {
  static final InetSocketAddress ANY_PORT =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  final BlockingQueue<RecordingHandler> accepted = new LinkedBlockingQueue<>();

  private final Loop loop = Loop.dedicated("unicast-test", false);
  private final List<Runnable> closers = new ArrayList<>();

  private final List<UdpSocket> sockets = new ArrayList<>();

  private final class Socket implements DatagramListener, DatagramSink {
    final UdpSocket udp = UdpSocket.bind(loop, ANY_PORT, 4 << 20, this);
    BiConsumer<ByteBuffer, InetSocketAddress> receiver;

    Socket() throws IOException {}

    void attach(BiConsumer<ByteBuffer, InetSocketAddress> receiver, Runnable close) {
      this.receiver = receiver;
      closers.add(close);
      sockets.add(udp);
    }

    @Override
    public void send(byte[] data, int length, InetSocketAddress to) {
      udp.send(data, 0, length, to);
    }

    @Override
    public void flush() {
      udp.flush();
    }

    @Override
    public void onDatagram(ByteBuffer data, InetSocketAddress from) {
      receiver.accept(data, from);
    }

    @Override
    public void onBatchEnd() {}

    @Override
    public void onError(IOException e) {}

    @Override
    public void onWritable() {}
  }

  <T> T call(Callable<T> task) {
    try {
      return loop.executor().submit(task).get();
    } catch (InterruptedException | ExecutionException e) {
      throw new AssertionError(e);
    }
  }

  void run(Runnable task) {
    call(Executors.callable(task));
  }

  InetSocketAddress serve(ServerSettings settings) {
    return call(
        () -> {
          Socket socket = new Socket();
          UnicastServer server =
              new UnicastServer(
                  settings,
                  "test",
                  loop.executor(),
                  connection -> {
                    RecordingHandler handler = new RecordingHandler(connection);
                    accepted.add(handler);
                    return handler;
                  });
          socket.attach((data, from) -> server.receive(data, from, socket), server::close);
          return socket.udp.localAddress();
        });
  }

  CompletableFuture<RecordingHandler> connect(ClientSettings settings, InetSocketAddress to) {
    return call(
        () -> {
          Socket socket = new Socket();
          AtomicReference<RecordingHandler> handler = new AtomicReference<>();
          UnicastClient client =
              new UnicastClient(
                  settings,
                  to,
                  loop.executor(),
                  socket,
                  connection -> handler.updateAndGet(none -> new RecordingHandler(connection)));
          socket.attach(client::receive, client::close);
          return client.connect().thenApply(connection -> handler.get());
        });
  }

  /** Closes the sockets first, so that no peer hears of it. */
  void closeSilently() {
    run(() -> sockets.forEach(UdpSocket::close));
    close();
  }

  @Override
  public void close() {
    run(() -> closers.forEach(Runnable::run));
    run(() -> sockets.forEach(UdpSocket::close));
    loop.close();
  }
}
