package io.mcquic.bench.race;

import io.aeron.ExclusivePublication;
import io.aeron.Subscription;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Moves one file of under 2 GiB over Aeron's multicast.
 *
 * <p>{@code send|receive FILE SIZE LOCAL_IP RECEIVERS WINDOW_BYTES}
 */
public final class AeronFile {
  private AeronFile() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    Path path = Path.of(args[1]);
    int size = Integer.parseInt(args[2]);
    try (var end = new AeronEnd(args[3], Integer.parseInt(args[5]))) {
      if (args[0].equals("send")) {
        send(end.publish(Integer.parseInt(args[4])), path, size);
      } else {
        receive(end.subscribe(), path, size);
      }
    }
  }

  private static void send(ExclusivePublication out, Path path, int size)
      throws IOException, InterruptedException {
    var idle = new BackoffIdleStrategy();
    try (var file = FileChannel.open(path)) {
      var data = new UnsafeBuffer(file.map(FileChannel.MapMode.READ_ONLY, 0, size));
      for (int at = 0; at < size; ) {
        int length = Math.min(out.maxPayloadLength(), size - at);
        if (out.offer(data, at, length) > 0) {
          at += length;
          idle.reset();
        } else {
          idle.idle();
        }
      }
    }
    while (out.isConnected()) {
      Thread.sleep(50);
    }
  }

  private static void receive(Subscription in, Path path, int size) throws IOException {
    var idle = new BackoffIdleStrategy();
    byte[] bytes = new byte[size];
    var data = ByteBuffer.wrap(bytes);
    while (data.hasRemaining()) {
      idle.idle(in.poll((buffer, at, length, header) -> buffer.getBytes(at, data, length), 256));
    }
    Files.write(path, bytes);
  }
}
