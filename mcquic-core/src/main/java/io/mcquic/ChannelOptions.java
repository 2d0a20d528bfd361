package io.mcquic;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.server.ChannelConfig;
import io.mcquic.internal.server.FeedConfig;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.Signatures;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** How a channel delivers, and how it is protected. Immutable. */
public final class ChannelOptions {
  private final ChannelConfig config;

  private ChannelOptions(ChannelConfig config) {
    this.config = config;
  }

  /**
   * Starts from the defaults: a complete channel with the batch method, at the rate that it finds.
   */
  public static Builder builder() {
    return new Builder();
  }

  /** Returns what {@link Builder#authentication} has set. */
  public AuthMethod authentication() {
    return config.auth();
  }

  /** Returns the ceiling in bits per second, if {@link Builder#maxRate} has set one. */
  public OptionalLong maxRate() {
    long rate = config.maxBitsPerSecond();
    return rate == SourceSettings.UNLIMITED_RATE ? OptionalLong.empty() : OptionalLong.of(rate);
  }

  /** Returns what {@link Builder#bufferSize} has set. */
  public long bufferSize() {
    return config.bufferBytes();
  }

  ChannelConfig config() {
    return config;
  }

  /**
   * Collects settings, and refuses bad ones with {@link IllegalArgumentException}. Not thread-safe.
   */
  public static final class Builder {
    private static final long DEFAULT_KEEP_BYTES = 256 << 20;

    private int expirationMs;
    private boolean proactiveRepair;
    private AuthMethod auth = AuthMethod.BATCH;
    private @Nullable SourceAuthenticator authenticator;
    private GroupCipher cipher = GroupCipher.AES_128_GCM;
    private long maxRate = SourceSettings.UNLIMITED_RATE;
    private SlowReceiverPolicy slowReceivers = SlowReceiverPolicy.DETACH;
    private @Nullable InetSocketAddress group;
    private int ttl = ChannelConfig.DEFAULT_TTL;
    private int packetSize = ChannelConfig.AUTOMATIC_SIZE;
    private long bufferSize = 32 << 20;
    private int maxMembers = 20_000;
    private Duration resumeTimeout = Duration.ofSeconds(30);
    private @Nullable Secret token;
    private long keepBytes;
    private long keepNanos = Time.NEVER;
    private @Nullable History history;
    private Position last = new Position(0, -1);
    private Snapshot.@Nullable Source snapshots;

    private Builder() {}

    /**
     * Makes the channel timely: a message is repaired for this long after it was first sent, and
     * then reported as lost. Without this the channel is complete: each member gets every message,
     * or is dropped with a reason. Allow at least three round trips.
     */
    public Builder timely(Duration expiration) {
      long millis =
          Checks.atLeast("the expiration timer", expiration, Duration.ofMillis(1)).toMillis();
      expirationMs =
          (int)
              Checks.range("the expiration timer in ms", millis, 1, ChannelInfo.MAX_EXPIRATION_MS);
      return this;
    }

    /** On a timely channel, sends repairs unasked while members report loss. Off by default. */
    public Builder proactiveRepair(boolean enabled) {
      proactiveRepair = enabled;
      return this;
    }

    /** Sets how receivers verify the sender. The default is {@link AuthMethod#BATCH}. */
    public Builder authentication(AuthMethod method) {
      auth = Objects.requireNonNull(method);
      return this;
    }

    /**
     * Signs with this key and algorithm, instead of a fresh Ed25519 key. It is called on the
     * server's event loop, so a slow one holds up all channels. If it throws, the channel ends.
     */
    public Builder authenticator(SourceAuthenticator signer) {
      if (!signer.algorithm().matches("[!-~]{1," + ChannelInfo.MAX_ALGORITHM_LENGTH + "}")) {
        throw new IllegalArgumentException(
            "the algorithm's name must be 1 to "
                + ChannelInfo.MAX_ALGORITHM_LENGTH
                + " visible ASCII characters");
      }
      Checks.range("the signature's length", signer.signatureLength(), 1, Signatures.MAX_LENGTH);
      Checks.range(
          "the public key's length",
          signer.publicKey().length,
          1,
          ChannelInfo.MAX_PUBLIC_KEY_LENGTH);
      authenticator = signer;
      return this;
    }

    /** Sets the cipher of multicast packets. The default is AES-128-GCM. */
    public Builder cipher(GroupCipher groupCipher) {
      cipher = Objects.requireNonNull(groupCipher);
      return this;
    }

    /**
     * Sets a ceiling in bits per second, with all headers and repairs. The channel still slows for
     * congestion.
     */
    public Builder maxRate(long bitsPerSecond) {
      maxRate =
          Checks.range("the rate in bit/s", bitsPerSecond, 64_000, SourceSettings.UNLIMITED_RATE);
      return this;
    }

    /** Sets what to do about slow receivers. The default is {@link SlowReceiverPolicy#DETACH}. */
    public Builder slowReceivers(SlowReceiverPolicy policy) {
      slowReceivers = Objects.requireNonNull(policy);
      return this;
    }

    /**
     * Sets the multicast group and UDP port. Tags use the next port too. The default is a random
     * group in 232.0.0.0/8 or ff3e::8000:0/97, and port 4434.
     */
    public Builder group(InetSocketAddress address) {
      if (!Checks.resolved("the group", address).getAddress().isMulticastAddress()) {
        throw new IllegalArgumentException(
            address.getHostString()
                + " is not a multicast group: use one in 232.0.0.0/8 or ff3e::/32");
      }
      Checks.range("the group's port", address.getPort(), 1, 65534);
      group = address;
      return this;
    }

    /**
     * Sets the TTL of multicast packets. The default, 1, crosses no router; on loopback it is 0.
     */
    public Builder ttl(int hops) {
      ttl = Checks.range("the TTL", hops, 0, 255);
      return this;
    }

    /**
     * Sets the UDP payload of a full multicast packet. By default that is 1,400 or what the
     * interface carries, whichever is less. The packets of a complete channel then grow to what
     * reaches all members.
     */
    public Builder packetSize(int bytes) {
      packetSize =
          Checks.range(
              "the packet size", bytes, PacketLayout.MIN_PACKET_SIZE, PacketLayout.MAX_PACKET_SIZE);
      return this;
    }

    /**
     * Sets how much sent data is kept for repair, and so how far a member may lag. Each receiver
     * may need as much. Under the stream method a message may fill a quarter. The default is 32
     * MiB.
     */
    public Builder bufferSize(long bytes) {
      bufferSize = Checks.range("the buffer size", bytes, 128L << 10, 2L << 30);
      return this;
    }

    /** Sets how many members the channel takes. The default is 20,000. */
    public Builder maxMembers(int count) {
      maxMembers = Checks.range("maxMembers", count, 1, 1 << 24);
      return this;
    }

    /**
     * Sets how long a member whose connection has timed out keeps its place, so that a complete
     * channel waits for it. The default is 30 seconds. One that comes back within ten minutes after
     * that still resumes, if the buffer has its data.
     */
    public Builder resumeTimeout(Duration timeout) {
      resumeTimeout = Checks.atLeast("resumeTimeout", timeout, Duration.ZERO);
      return this;
    }

    /**
     * Sets the token of the channel's link, instead of the server's or a random one. See {@link
     * McquicServer.Builder#token}.
     */
    public Builder token(String text) {
      token = Names.token(text);
      return this;
    }

    /**
     * Keeps the latest messages in memory, also with no member, for subscribers that {@linkplain
     * Start start} in the past or fall behind. A message counts with 1 to 4 bytes more than its
     * length. By default nothing is kept.
     */
    public Builder keep(long bytes) {
      keepBytes = Checks.range("the size to keep", bytes, 1, 1L << 40);
      return this;
    }

    /**
     * Keeps each message for this long, as far as it fits in {@link #keep(long)}, which is then 256
     * MiB unless set.
     */
    public Builder keep(Duration age) {
      keepNanos = Checks.atLeast("the time to keep", age, Duration.ofMillis(1)).toNanos();
      return this;
    }

    /**
     * Lets subscribers catch up from the application's store, and the channel go on with that
     * store's run and numbers. So subscribers resume by themselves after the sender's restart. Such
     * options are for one opening of one channel.
     *
     * @param lastStored the position of the store's last message, or {@link Position#newRun()}
     */
    public Builder history(Position lastStored, History store) {
      last = Objects.requireNonNull(lastStored);
      history = Objects.requireNonNull(store);
      return this;
    }

    /**
     * Offers the application's state to subscribers that ask for {@link Start#snapshot()}. What is
     * sent while one is under way must fit in the buffer, or else be kept or in the history.
     */
    public Builder snapshot(Snapshot.Source source) {
      snapshots = Objects.requireNonNull(source);
      return this;
    }

    private FeedConfig feed() {
      History store = history;
      Snapshot.Source source = snapshots;
      long run = last.run();
      return new FeedConfig(
          keepBytes == 0 && keepNanos != Time.NEVER ? DEFAULT_KEEP_BYTES : keepBytes,
          keepNanos,
          store == null
              ? null
              : (from, sink) -> store.read(new Position(run, from - 1), sink::accept),
          run,
          last.number() + 1,
          source == null
              ? null
              : publisher -> {
                Channel channel = new Channel(publisher);
                return source.take(channel).checkedAgainst(channel.position());
              });
    }

    /** Checks the settings against each other. */
    public ChannelOptions build() {
      if (proactiveRepair && expirationMs == 0) {
        throw new IllegalArgumentException(
            "proactive repair is for timely channels: set timely(expiration) too");
      }
      return new ChannelOptions(
          new ChannelConfig(
              expirationMs,
              proactiveRepair,
              auth,
              authenticator,
              AeadSuite.valueOf(cipher.name()),
              maxRate,
              slowReceivers == SlowReceiverPolicy.FOLLOW,
              group,
              ttl,
              packetSize,
              bufferSize,
              maxMembers,
              resumeTimeout,
              token,
              feed()));
    }
  }
}
