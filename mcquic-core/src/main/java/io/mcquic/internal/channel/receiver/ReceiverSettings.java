package io.mcquic.internal.channel.receiver;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.StartPoint;
import java.util.List;

/**
 * What a receiver accepts.
 *
 * @param authenticators the signature algorithms that it can verify
 * @param maxBufferBytes the largest window that a source may announce
 * @param failOnLoss whether the first loss ends the subscription
 */
public record ReceiverSettings(
    String channel,
    Secret token,
    boolean ordered,
    boolean multicast,
    boolean allowUnauthenticated,
    List<SourceAuthenticator> authenticators,
    long maxBufferBytes,
    Workers workers,
    StartPoint start,
    boolean failOnLoss) {
  /** For a subscription from now on, which is told of losses. */
  public ReceiverSettings(
      String channel,
      Secret token,
      boolean ordered,
      boolean multicast,
      boolean allowUnauthenticated,
      List<SourceAuthenticator> authenticators,
      long maxBufferBytes,
      Workers workers) {
    this(
        channel,
        token,
        ordered,
        multicast,
        allowUnauthenticated,
        authenticators,
        maxBufferBytes,
        workers,
        StartPoint.NOW,
        false);
  }
}
