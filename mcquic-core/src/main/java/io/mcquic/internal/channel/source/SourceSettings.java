package io.mcquic.internal.channel.source;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.method.Method;
import io.mcquic.auth.internal.method.Prover;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.RunFrames;
import io.mcquic.internal.wire.Signatures;
import java.net.Inet4Address;

/**
 * What only the source needs to know about its channel.
 *
 * @param maxBitsPerSecond the ceiling of the rate, counted with Ethernet, IP and UDP headers
 * @param resumeNanos how long a member without a connection keeps its place
 * @param keyPacketLimit the most packets under one group key; at least four bursts, or 1,024
 * @param maxDatagramSize what datagrams may grow to, if they reach all members
 */
public record SourceSettings(
    ChannelInfo info,
    AeadSuite suite,
    SourceAuthenticator authenticator,
    long maxBitsPerSecond,
    boolean followSlowest,
    boolean proactiveRepair,
    long resumeNanos,
    long keyPacketLimit,
    Workers workers,
    int maxDatagramSize,
    FeedSettings feed) {
  /** For a channel whose packets keep their size, and that keeps no messages. */
  public SourceSettings(
      ChannelInfo info,
      AeadSuite suite,
      SourceAuthenticator authenticator,
      long maxBitsPerSecond,
      boolean followSlowest,
      boolean proactiveRepair,
      long resumeNanos,
      long keyPacketLimit,
      Workers workers) {
    this(
        info,
        suite,
        authenticator,
        maxBitsPerSecond,
        followSlowest,
        proactiveRepair,
        resumeNanos,
        keyPacketLimit,
        workers,
        info.packetSize(),
        FeedSettings.plain(info));
  }

  /** The confidentiality limit of AES-GCM (RFC 9001, section 6.6). ChaCha20's is higher. */
  public static final long AEAD_PACKET_LIMIT = 1L << 23;

  /** Stands for no ceiling: 1 Tbit/s. */
  public static final long UNLIMITED_RATE = 1_000_000_000_000L;

  /** Returns the size between the announced one and the largest that Ethernet carries. */
  public int ethernetSize() {
    return Math.max(
        info.packetSize(),
        Math.min(
            maxDatagramSize, PacketLayout.payloadOf(1500, info.source() instanceof Inet4Address)));
  }

  /** Returns what packets may grow to, whole or in fragments. */
  public int maxPacketSize() {
    return maxDatagramSize > info.packetSize() ? PacketLayout.MAX_PACKET_SIZE : maxDatagramSize;
  }

  /** Returns a new prover of the channel's method. */
  public Prover newProver() {
    int proofRoom =
        info.packetSize()
            - PacketLayout.HEADER_LENGTH
            - PacketLayout.AEAD_TAG_LENGTH
            - RunFrames.HEADER_LENGTH;
    return info.method()
        .prover(
            new Method.Scope(
                info.channelId(), info.epoch(), info.signatureLength(), workers::forEach),
            authenticator,
            new Prover.Limits(
                proofRoom, Signatures.frameLength(info.signatureLength()), info.isTimely()));
  }
}
