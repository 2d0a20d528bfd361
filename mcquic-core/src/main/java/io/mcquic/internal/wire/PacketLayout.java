package io.mcquic.internal.wire;

import io.mcquic.auth.internal.method.RunHashes;

/** Sizes and offsets in a multicast packet, which has a QUIC short header (RFC 9000, 17.3.1). */
public final class PacketLayout {
  /** The fixed bit, and a packet number of four bytes. */
  public static final int FIRST_BYTE = 0x43;

  public static final int KEY_PHASE_BIT = 0x04;
  public static final int CHANNEL_ID_OFFSET = 1;
  public static final int NUMBER_OFFSET = 9;
  public static final int NUMBER_LENGTH = 4;
  public static final int HEADER_LENGTH = NUMBER_OFFSET + NUMBER_LENGTH;
  public static final int AEAD_TAG_LENGTH = 16;

  /** The shortest packet, with one byte of payload. */
  public static final int MIN_LENGTH = HEADER_LENGTH + AEAD_TAG_LENGTH + 1;

  /** Room for the fields of SOURCE_SYMBOL or REPAIR, at their longest. */
  public static final int SYMBOL_HEADER_LENGTH = 16;

  public static final int HASH_LENGTH = RunHashes.HASH_LENGTH;
  public static final int MAX_RUN = RunHashes.MAX_COUNT;

  public static final int MIN_PACKET_SIZE = 576;
  public static final int MAX_PACKET_SIZE = 8952;

  /** Path ids, which enter the nonce. */
  public static final int DATA_PATH = 1;

  public static final int AUTH_PATH = 2;

  private PacketLayout() {}

  /** Returns the size of a symbol in packets that end with a signature of the given length. */
  public static int symbolSize(int packetSize, int trailerLength) {
    return packetSize - HEADER_LENGTH - AEAD_TAG_LENGTH - SYMBOL_HEADER_LENGTH - trailerLength;
  }

  /** Returns the first byte of a header under a key, without its protection. */
  public static int firstByte(long keyNumber) {
    return FIRST_BYTE | ((int) keyNumber & 1) * KEY_PHASE_BIT;
  }

  public static long channelId(byte[] packet, int offset) {
    return BigEndian.get(packet, offset + CHANNEL_ID_OFFSET, Long.BYTES);
  }

  /** Returns the truncated packet number of a header without its protection. */
  public static long number(byte[] header) {
    return BigEndian.get(header, NUMBER_OFFSET, NUMBER_LENGTH);
  }

  /** Returns the packet number nearest to the expected one (RFC 9000, appendix A.3). */
  public static long expandNumber(long truncated, int bits, long expected) {
    long distance = ((truncated - expected) << (64 - bits)) >> (64 - bits);
    long nearest = expected + distance;
    return nearest < 0 ? nearest + (1L << bits) : nearest;
  }

  /** Applies or removes header protection (RFC 9001, section 5.4.1). */
  public static void toggleProtection(byte[] packet, int offset, byte[] mask) {
    toggleProtection(packet, offset, mask, 0);
  }

  /** The same with one of several masks. */
  public static void toggleProtection(byte[] packet, int offset, byte[] masks, int maskOffset) {
    packet[offset] ^= (byte) (masks[maskOffset] & 0x1f);
    int at = offset + NUMBER_OFFSET;
    long number = BigEndian.get(packet, at, NUMBER_LENGTH);
    BigEndian.put(
        packet, at, NUMBER_LENGTH, number ^ BigEndian.get(masks, maskOffset + 1, NUMBER_LENGTH));
  }

  /** Returns the UDP payload that fits an MTU, as far as a packet may have it. */
  public static int payloadOf(int mtu, boolean ipv4) {
    return Math.max(MIN_PACKET_SIZE, Math.min(MAX_PACKET_SIZE, mtu - (ipv4 ? 28 : 48)));
  }
}
