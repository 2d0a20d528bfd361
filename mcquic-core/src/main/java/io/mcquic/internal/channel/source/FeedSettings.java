package io.mcquic.internal.channel.source;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.ChannelInfo;

/**
 * How a channel's messages are numbered and kept.
 *
 * @param firstMessage the number of this epoch's first message, which a history may put above 0
 * @param keepBytes how much is kept in memory for replays, or 0
 * @param keepNanos for how long, or {@link Time#NEVER}
 */
public record FeedSettings(long run, long firstMessage, long keepBytes, long keepNanos) {
  /** For a run of one epoch, which keeps nothing. */
  public static FeedSettings plain(ChannelInfo info) {
    return new FeedSettings(info.epoch(), 0, 0, Time.NEVER);
  }
}
