package io.mcquic.internal.server;

import io.mcquic.internal.net.Loop;
import io.mcquic.internal.runtime.Failure;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.wire.Cause;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The loops on which a server's channels send. The first is the server's own; the others start when
 * they are needed.
 */
final class ChannelLoops {
  private final Map<Reactor, Integer> channels = new LinkedHashMap<>();
  private final Reactor server;
  private final int max;
  private final boolean portable;
  private boolean closed;

  ChannelLoops(Reactor server, int max, boolean portable) {
    this.server = server;
    this.max = max;
    this.portable = portable;
    channels.put(server, 0);
  }

  /** Returns the loop with the fewest channels, and counts one more there. */
  synchronized Reactor take() throws Failure {
    if (closed) {
      throw new Failure(Cause.SENDER_CLOSED, "the server is closed");
    }
    Map.Entry<Reactor, Integer> least =
        Collections.min(channels.entrySet(), Map.Entry.comparingByValue());
    Reactor chosen =
        least.getValue() == 0 || channels.size() == max
            ? least.getKey()
            : new Reactor(Loop.dedicated("channels-" + channels.size(), portable));
    channels.merge(chosen, 1, Integer::sum);
    return chosen;
  }

  synchronized void giveBack(Reactor loop) {
    channels.merge(loop, -1, Integer::sum);
  }

  void close() {
    List<Reactor> all;
    synchronized (this) {
      closed = true;
      all = List.copyOf(channels.keySet());
    }
    all.stream().filter(loop -> !loop.equals(server)).forEach(loop -> loop.close(() -> {}));
  }
}
