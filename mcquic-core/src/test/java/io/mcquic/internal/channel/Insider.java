package io.mcquic.internal.channel;

import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.crypto.HeaderCipher;
import io.mcquic.internal.crypto.PacketCipher;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.KeyFrame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import io.mcquic.internal.wire.WireWriter;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** A member that uses the real group key to read packets, and to make its own. */
final class Insider {
  /** A packet without its protection. */
  @SuppressWarnings("ArrayRecordComponent")
  record Plain(long number, boolean authPath, byte[] payload) {
    int type() {
      try {
        WireReader in = WireReader.of(payload);
        in.nextFrame();
        return (int) in.varint();
      } catch (WireException e) {
        throw new AssertionError(e);
      }
    }

    Plain with(byte[] newPayload) {
      return new Plain(number, authPath, newPayload);
    }
  }

  private final ChannelInfo info;
  private final KeyFrame key;
  private final AeadSuite suite;

  /** Takes the newest key that a member was given. */
  Insider(RigMember member) {
    info = member.receiver.info();
    key = member.keys.get(member.keys.size() - 1);
    suite = AeadSuite.ofCode(key.suite());
  }

  /** Returns a datagram's content, or null if the key does not open it. */
  Plain open(byte[] datagram) {
    byte[] packet = datagram.clone();
    toggleProtection(packet);
    ByteBuffer header = ByteBuffer.wrap(packet);
    boolean authPath = header.getLong(1) != info.channelId();
    long number = header.getInt(9);
    byte[] payload = new byte[packet.length];
    int length =
        cipher(authPath)
            .open(
                number,
                packet,
                13,
                packet,
                13,
                packet.length - 13 - info.trailerLength(),
                payload,
                0);
    return length < 0 ? null : new Plain(number, authPath, Arrays.copyOf(payload, length));
  }

  boolean carries(byte[] datagram, int type) {
    return open(datagram).type() == type;
  }

  /** Protects a packet. A signature that must follow it is taken from a genuine datagram. */
  byte[] seal(Plain plain, byte[] genuine) {
    int trailer = info.trailerLength();
    byte[] packet = new byte[13 + plain.payload().length + 16 + trailer];
    ByteBuffer.wrap(packet)
        .put((byte) (0x43 | (key.number() & 1) << 2))
        .putLong(info.channelId() + (plain.authPath() ? 1 : 0))
        .putInt((int) plain.number());
    cipher(plain.authPath())
        .seal(plain.number(), packet, 0, 13, plain.payload(), 0, plain.payload().length);
    toggleProtection(packet);
    System.arraycopy(genuine, genuine.length - trailer, packet, packet.length - trailer, trailer);
    return packet;
  }

  /** Returns the payload of a packet whose symbol holds one whole message. */
  static byte[] symbol(long id, long message, byte[] content) {
    WireWriter out =
        new WireWriter(content.length + 40).varint(FrameType.SOURCE_SYMBOL).varint(id).fixed(0, 4);
    StreamFrames.writeHeader(out, message, 0, content.length, true);
    return out.raw(content, 0, content.length).toArray();
  }

  private PacketCipher cipher(boolean authPath) {
    return new PacketCipher(suite, key.secret().bytes(), authPath ? 2 : 1);
  }

  private void toggleProtection(byte[] packet) {
    byte[] mask = new byte[16];
    new HeaderCipher(suite, key.headerSecret().bytes()).mask(packet, 13, mask);
    PacketLayout.toggleProtection(packet, 0, mask);
  }
}
