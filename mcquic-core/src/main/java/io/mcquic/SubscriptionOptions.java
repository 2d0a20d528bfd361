package io.mcquic;

import io.mcquic.auth.Ed25519Authenticator;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.receiver.MessageSink;
import io.mcquic.internal.channel.receiver.ReceiverSettings;
import io.mcquic.internal.client.PathOptions;
import io.mcquic.internal.runtime.Link;
import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.wire.Secret;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** How a subscription receives, and what it accepts. Immutable. */
public final class SubscriptionOptions {
  /** Only verifies; its own key is never used. */
  private static final SourceAuthenticator ED25519 = Ed25519Authenticator.generate();

  private final boolean ordered;
  private final boolean multicast;
  private final boolean allowUnauthenticated;
  private final List<SourceAuthenticator> authenticators;
  private final @Nullable Secret token;
  private final int streamAbove;
  private final long maxBufferSize;
  private final PathOptions paths;
  private final Start start;
  private final boolean failOnLoss;

  private SubscriptionOptions(Builder builder) {
    ordered = builder.ordered;
    multicast = builder.multicast;
    allowUnauthenticated = builder.allowUnauthenticated;
    authenticators = List.copyOf(builder.authenticators);
    token = builder.token;
    streamAbove = builder.streamAbove;
    maxBufferSize = builder.maxBufferSize;
    paths =
        new PathOptions(
            builder.simulatedLoss,
            builder.copies,
            builder.forward && builder.copies
                ? new PathOptions.Forwards(false, builder.forwardPort, List.of(), false, -1)
                : null);
    start = builder.start;
    failOnLoss = builder.failOnLoss;
  }

  /**
   * Starts from the defaults: in order, by multicast if that works, from an authenticated source.
   */
  public static Builder builder() {
    return new Builder();
  }

  ReceiverSettings toReceiverSettings(Link link, String channel, Workers workers) {
    List<SourceAuthenticator> all = new ArrayList<>(authenticators);
    all.add(ED25519);
    boolean linkAllows = link.unauthenticated() && link.channel().equals(channel);
    return new ReceiverSettings(
        channel,
        token != null ? token : link.token(),
        ordered,
        multicast,
        allowUnauthenticated || linkAllows,
        all,
        maxBufferSize,
        workers,
        start.point(),
        failOnLoss);
  }

  int streamAbove() {
    return streamAbove;
  }

  PathOptions paths() {
    return paths;
  }

  /**
   * Collects settings, and refuses bad ones with {@link IllegalArgumentException}. Not thread-safe.
   */
  public static final class Builder {
    private boolean ordered = true;
    private boolean multicast = true;
    private boolean allowUnauthenticated;
    private final List<SourceAuthenticator> authenticators = new ArrayList<>();
    private @Nullable Secret token;
    private int streamAbove = 16 << 20;
    private long maxBufferSize = 256 << 20;
    private double simulatedLoss;
    private boolean copies = true;
    private boolean forward;
    private int forwardPort;
    private Start start = Start.now();
    private boolean failOnLoss;

    private Builder() {}

    /** Sets where the subscription starts. The default is {@link Start#now()}. */
    public Builder start(Start where) {
      start = Objects.requireNonNull(where);
      return this;
    }

    /**
     * With true, the first loss ends the subscription after its {@link MessageListener#onLoss}, for
     * {@link Reason#MESSAGE_LOST}. So does a new run of the sender that no snapshot bridges, for
     * {@link Reason#SENDER_RESTARTED}. One that finishes then has every message since its start.
     */
    public Builder failOnLoss(boolean fail) {
      failOnLoss = fail;
      return this;
    }

    /**
     * With false, a message of up to 1 MiB is delivered as soon as it is whole, also ahead of its
     * turn.
     */
    public Builder ordered(boolean inOrder) {
      ordered = inOrder;
      return this;
    }

    /** With false, the subscription starts on unicast. See {@link Subscription#setMulticast}. */
    public Builder multicast(boolean enabled) {
      multicast = enabled;
      return this;
    }

    /**
     * With false, whatever multicast does not bring comes over the QUIC connection. That costs the
     * sender more than {@link Delivery#COPIES}, and rules out forwarders and {@link #forward}.
     */
    public Builder copies(boolean enabled) {
      copies = enabled;
      return this;
    }

    /**
     * With true, a subscription without multicast passes packets on to up to three others that also
     * offer to. It then ends only when those no longer need it.
     */
    public Builder forward(boolean offered) {
      forward = offered;
      return this;
    }

    /**
     * Sets the UDP port on which those others ask, for a firewall's sake. The default is a free
     * one.
     */
    public Builder forwardPort(int port) {
      forwardPort = Checks.range("the port", port, 0, 65535);
      return this;
    }

    /**
     * Accepts a channel without source authentication. A link that ends in {@code auth=none} does
     * so too.
     */
    public Builder allowUnauthenticated(boolean allowed) {
      allowUnauthenticated = allowed;
      return this;
    }

    /**
     * Adds a signature algorithm to the built-in Ed25519. Only its name and its verifiers are used.
     * They are called on an event loop, and must be quick.
     */
    public Builder authenticator(SourceAuthenticator algorithm) {
      authenticators.add(Objects.requireNonNull(algorithm));
      return this;
    }

    /** Presents this token instead of the link's. */
    public Builder token(String text) {
      token = Names.token(text);
      return this;
    }

    /**
     * Sets the size above which a {@link Message} is streamed, and not held whole. The default is
     * 16 MiB, and the least is 1 MiB. Under the stream method all messages are whole.
     */
    public Builder streamAbove(int bytes) {
      streamAbove = Checks.range("streamAbove", bytes, MessageSink.WHOLE_MESSAGE_LIMIT, 1 << 30);
      return this;
    }

    /**
     * Refuses a channel whose buffer is larger, since the subscription may need as much. The
     * default is 256 MiB.
     */
    public Builder maxBufferSize(long bytes) {
      maxBufferSize = Checks.range("maxBufferSize", bytes, 1, Long.MAX_VALUE);
      return this;
    }

    /** For tests: discards this share of the multicast packets at random, from 0 to 1. */
    public Builder simulatedLoss(double share) {
      if (!(share >= 0 && share <= 1)) {
        throw new IllegalArgumentException(
            "simulatedLoss is " + share + ", but must be from 0 to 1 (0.05 is 5%)");
      }
      simulatedLoss = share;
      return this;
    }

    /** Returns the options. */
    public SubscriptionOptions build() {
      return new SubscriptionOptions(this);
    }
  }
}
