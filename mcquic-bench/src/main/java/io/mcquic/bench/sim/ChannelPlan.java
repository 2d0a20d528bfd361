package io.mcquic.bench.sim;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.source.FeedSettings;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.Secret;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/**
 * The settings of a simulated channel. They start as the library's defaults, but packets do not
 * grow, and there are no copies.
 */
public final class ChannelPlan {
  private final int expirationMs;
  private AuthMethod auth = AuthMethod.BATCH;
  private AeadSuite suite = AeadSuite.AES_128_GCM;
  private int packetSize = 1400;
  private int windowSymbols = (32 << 20) / PacketLayout.symbolSize(packetSize, 0);
  private long maxBitsPerSecond = SourceSettings.UNLIMITED_RATE;
  private long keyPacketLimit = SourceSettings.AEAD_PACKET_LIMIT;
  private int maxPacketSize;
  private boolean followSlowest;
  private boolean copies;
  private boolean proactiveRepair;
  private boolean unicastCongestionControl = true;

  private ChannelPlan(int expirationMs) {
    this.expirationMs = expirationMs;
  }

  public static ChannelPlan complete() {
    return new ChannelPlan(0);
  }

  public static ChannelPlan timely(int expirationMs) {
    return new ChannelPlan(expirationMs);
  }

  public ChannelPlan auth(AuthMethod method) {
    auth = method;
    return this;
  }

  public ChannelPlan suite(AeadSuite cipher) {
    suite = cipher;
    return this;
  }

  public ChannelPlan packetSize(int bytes) {
    packetSize = bytes;
    return this;
  }

  /** Lets packets grow, as on an interface that carries this size. */
  public ChannelPlan growTo(int bytes) {
    maxPacketSize = bytes;
    return this;
  }

  public ChannelPlan window(int symbols) {
    windowSymbols = symbols;
    return this;
  }

  public ChannelPlan maxRate(double bitsPerSecond) {
    maxBitsPerSecond = (long) bitsPerSecond;
    return this;
  }

  public ChannelPlan keyPacketLimit(long packets) {
    keyPacketLimit = packets;
    return this;
  }

  public ChannelPlan followSlowest(boolean follow) {
    followSlowest = follow;
    return this;
  }

  public ChannelPlan proactiveRepair(boolean on) {
    proactiveRepair = on;
    return this;
  }

  /** Turns the connections' congestion control on or off. The paper's baseline has none. */
  public ChannelPlan unicastCongestionControl(boolean on) {
    unicastCongestionControl = on;
    return this;
  }

  /** Lets receivers take copies where multicast fails. The paper has none. */
  public ChannelPlan copies(boolean on) {
    copies = on;
    return this;
  }

  boolean hasCopies() {
    return copies;
  }

  boolean hasUnicastCongestionControl() {
    return unicastCongestionControl;
  }

  SourceSettings settings(SourceAuthenticator authenticator, long epoch) {
    ChannelInfo info =
        new ChannelInfo(
            0x5151_5151_5151_5150L,
            epoch,
            InetAddress.getLoopbackAddress(),
            new InetSocketAddress("232.1.1.1", 4434),
            expirationMs,
            packetSize,
            windowSymbols,
            auth,
            authenticator.algorithm(),
            authenticator.signatureLength(),
            new Secret(authenticator.publicKey()));
    return new SourceSettings(
        info,
        suite,
        authenticator,
        maxBitsPerSecond,
        followSlowest,
        proactiveRepair,
        30 * Time.SECOND,
        keyPacketLimit,
        Workers.INLINE,
        info.isTimely() ? packetSize : Math.max(packetSize, maxPacketSize),
        FeedSettings.plain(info));
  }
}
