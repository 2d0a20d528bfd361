package io.mcquic.internal.channel.source;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.wire.ChannelInfo;

/**
 * What only the source needs to know about its channel.
 *
 * @param maxBitsPerSecond the ceiling of the rate, counted with Ethernet, IP and UDP headers
 * @param resumeNanos how long a member without a connection keeps its place
 * @param keyPacketLimit the most packets under one group key; at least four bursts, or 1,024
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
    Workers workers) {
  /** The confidentiality limit of AES-GCM (RFC 9001, section 6.6). ChaCha20's is higher. */
  public static final long AEAD_PACKET_LIMIT = 1L << 23;

  /** Stands for no ceiling: 1 Tbit/s. */
  public static final long UNLIMITED_RATE = 1_000_000_000_000L;
}
