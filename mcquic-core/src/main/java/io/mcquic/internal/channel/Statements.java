package io.mcquic.internal.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.auth.internal.Sha256;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.WireWriter;

/**
 * Builds what gets signed or tagged. Each statement names its purpose, channel and epoch, so that a
 * proof is worthless anywhere else.
 */
public final class Statements {
  private static final byte[] PREFIX = "mcquic1".getBytes(UTF_8);
  private static final int DATAGRAM = 1;
  private static final int CONTROL = 2;
  private static final int MESSAGE = 3;
  private static final int RESET = 4;
  private static final int RUN = 5;

  private final ChannelInfo info;
  private final Sha256 sha = new Sha256();
  private final byte[] digest = new byte[Sha256.LENGTH];

  public Statements(ChannelInfo info) {
    this.info = info;
  }

  /** Returns the SHA-256 of some bytes, in an array that the next call overwrites. */
  public byte[] hash(byte[] data, int offset, int length) {
    sha.update(data, offset, length);
    sha.finish(digest);
    return digest;
  }

  /** For a protected packet, under the packet method. */
  public byte[] datagram(byte[] packet, int offset, int length) {
    return start(DATAGRAM).raw(hash(packet, offset, length), 0, Sha256.LENGTH).toArray();
  }

  /** For the frames that precede MC_ASYM in a packet without symbols. */
  public byte[] control(long packetNumber, byte[] payload, int offset, int length) {
    return start(CONTROL)
        .fixed(packetNumber, 8)
        .raw(hash(payload, offset, length), 0, Sha256.LENGTH)
        .toArray();
  }

  /** For a message that ends, or is abandoned, in the given symbol. */
  public byte[] message(long message, long length, long lastSymbol, boolean reset, Sha256 content) {
    content.finish(digest);
    return start(reset ? RESET : MESSAGE)
        .fixed(StreamFrames.streamId(message), 8)
        .fixed(length, 8)
        .fixed(lastSymbol, 8)
        .raw(digest, 0, Sha256.LENGTH)
        .toArray();
  }

  /**
   * Returns the digest that each member's tag covers, in an array that the next call overwrites.
   */
  public byte[] runDigest(long firstPacket, byte[] hashes, int offset, int count) {
    WireWriter head = start(RUN).fixed(firstPacket, 8);
    sha.update(head.array(), 0, head.position());
    return hash(hashes, offset, count * PacketLayout.HASH_LENGTH);
  }

  private WireWriter start(int purpose) {
    return new WireWriter(80)
        .raw(PREFIX, 0, PREFIX.length)
        .u8(purpose)
        .fixed(info.channelId(), 8)
        .fixed(info.epoch(), 8);
  }
}
