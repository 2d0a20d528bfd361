package io.mcquic.internal.server;

import io.mcquic.internal.channel.source.FeedSettings;
import java.io.InputStream;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What a channel offers of its past. The public {@code ChannelOptions} describes it.
 *
 * @param run the history's run; without a history, each opening draws its own
 * @param firstMessage the number after the history's last message
 */
public record FeedConfig(
    long keepBytes,
    long keepNanos,
    @Nullable Past history,
    long run,
    long firstMessage,
    @Nullable States snapshots) {
  /** Takes stored messages in order, and returns false when it has enough. */
  public interface Sink {
    boolean accept(long number, byte[] message);
  }

  /** The application's history. */
  public interface Past {
    void read(long from, Sink sink) throws Exception;
  }

  /** A snapshot, which stands for the messages below a number. */
  public record State(long covers, InputStream content) {}

  /** The application's snapshots. */
  public interface States {
    State take(Publisher publisher) throws Exception;
  }

  private static final int RANDOM_BITS = 20;
  private static final AtomicLong LATEST_RUN = new AtomicLong();

  /** Returns a run that sorts after those drawn earlier, as far as the clock is right. */
  public static long newRun() {
    long drawn =
        System.currentTimeMillis() << RANDOM_BITS
            | ThreadLocalRandom.current().nextInt(1 << RANDOM_BITS);
    return LATEST_RUN.updateAndGet(latest -> Math.max(latest + 1, drawn));
  }

  FeedSettings toSettings() {
    return new FeedSettings(history != null ? run : newRun(), firstMessage, keepBytes, keepNanos);
  }
}
