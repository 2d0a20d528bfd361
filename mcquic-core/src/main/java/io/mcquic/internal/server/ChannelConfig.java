package io.mcquic.internal.server;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.Ed25519Authenticator;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.method.Method;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.net.Groups;
import io.mcquic.internal.net.Interfaces;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.Secret;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.security.SecureRandom;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A channel's settings. The public {@code ChannelOptions} describes them. */
public record ChannelConfig(
    int expirationMs,
    boolean proactiveRepair,
    AuthMethod auth,
    @Nullable SourceAuthenticator authenticator,
    AeadSuite suite,
    long maxBitsPerSecond,
    boolean followSlowest,
    @Nullable InetSocketAddress group,
    int ttl,
    int packetSize,
    long bufferBytes,
    int maxMembers,
    Duration resumeTimeout,
    @Nullable Secret token,
    FeedConfig feed) {
  /** Stands for the default, which depends on the interface. */
  public static final int DEFAULT_TTL = -1;

  /** Stands for a packet size that follows the interface and the members. */
  public static final int AUTOMATIC_SIZE = 0;

  /** Leaves room for most tunnels. */
  private static final int SAFE_SIZE = 1400;

  /** A smaller window would hold too few blocks of large symbols. */
  private static final int MIN_WINDOW_TO_GROW = 2048;

  private static final SecureRandom RANDOM = new SecureRandom();

  int ttlOn(NetworkInterface nif) {
    return Groups.ttlOn(nif, ttl);
  }

  /** Draws the channel's ids, keys and, unless one is set, its group. */
  SourceSettings toSourceSettings(
      InetAddress source, NetworkInterface nif, int listenPort, Workers workers)
      throws IOException {

    int carried = PacketLayout.payloadOf(Interfaces.mtu(nif), source instanceof Inet4Address);
    if (packetSize > carried) {
      throw new IOException(
          "the interface "
              + nif.getName()
              + " carries packets of at most "
              + carried
              + " bytes, not "
              + packetSize);
    }
    int size = packetSize == AUTOMATIC_SIZE ? Math.min(SAFE_SIZE, carried) : packetSize;
    SourceAuthenticator signer =
        authenticator != null ? authenticator : Ed25519Authenticator.generate();
    boolean signs = Method.of(auth).hasSignatures();
    int symbolSize =
        PacketLayout.symbolSize(size, Method.of(auth).hasTrailer() ? signer.signatureLength() : 0);
    int window =
        (int)
            Math.max(
                ChannelInfo.MIN_WINDOW, Math.min(ChannelInfo.MAX_WINDOW, bufferBytes / symbolSize));
    ChannelInfo info =
        new ChannelInfo(
            RANDOM.nextLong(),
            RANDOM.nextLong(),
            source,
            group != null ? group : Groups.random(source, listenPort),
            expirationMs,
            size,
            window,
            auth,
            signs ? signer.algorithm() : "",
            signs ? signer.signatureLength() : 0,
            signs ? new Secret(signer.publicKey()) : Secret.EMPTY);
    boolean grows =
        packetSize == AUTOMATIC_SIZE && !info.isTimely() && window >= MIN_WINDOW_TO_GROW;
    return new SourceSettings(
        info,
        suite,
        signer,
        maxBitsPerSecond,
        followSlowest,
        proactiveRepair,
        resumeTimeout.toNanos(),
        SourceSettings.AEAD_PACKET_LIMIT,
        workers,
        grows ? carried : size,
        feed.toSettings());
  }
}
