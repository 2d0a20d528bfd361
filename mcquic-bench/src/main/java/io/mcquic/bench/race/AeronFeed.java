package io.mcquic.bench.race;

import io.aeron.logbuffer.FragmentHandler;
import java.nio.ByteOrder;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.UnsafeBuffer;

/** A {@link Feed} over Aeron's multicast. */
public final class AeronFeed {
  private AeronFeed() {}

  public static void main(String[] args) throws Exception {
    Feed feed = new Feed(args);
    var end = new AeronEnd(feed.localIp, 2 << 20);
    var idle = new BackoffIdleStrategy();
    if (feed.sends) {
      var out = end.publish(1);
      var buffer = new UnsafeBuffer(new byte[0]);
      feed.produce(
          message -> {
            buffer.wrap(message);
            idle.reset();
            while (out.offer(buffer) < 0) {
              idle.idle();
            }
          });
    } else {
      var in = end.subscribe();
      FragmentHandler handler =
          (buffer, at, length, header) -> feed.consume(buffer.getLong(at, ByteOrder.BIG_ENDIAN));
      while (!feed.complete()) {
        idle.idle(in.poll(handler, 256));
      }
      feed.report();
    }
  }
}
