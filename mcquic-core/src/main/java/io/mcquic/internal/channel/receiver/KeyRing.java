package io.mcquic.internal.channel.receiver;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.crypto.HeaderCipher;
import io.mcquic.internal.crypto.PacketCipher;
import io.mcquic.internal.wire.KeyFrame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.WireException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A member's group keys, and the removal of packet protection. */
final class KeyRing {
  private static final int MAX_KEYS = 4;

  /** Late packets under a replaced key are read for this long. */
  private static final long OLD_KEY_LIFE = 2 * Time.SECOND;

  private record Key(KeyFrame frame, PacketCipher data, PacketCipher auth) {}

  /** Newest first. */
  private final List<Key> keys = new ArrayList<>();

  private final byte[] header = new byte[PacketLayout.HEADER_LENGTH];
  private final byte[] mask = new byte[16];
  private @Nullable HeaderCipher headerCipher;
  private long inUse = -1;
  private long dropOldAt = Time.NEVER;
  private long packetNumber;

  void add(KeyFrame frame) throws WireException {
    AeadSuite suite = AeadSuite.ofCode(frame.suite());
    byte[] secret = frame.secret().bytes();
    if (suite == null
        || secret.length != suite.secretLength()
        || frame.headerSecret().bytes().length != secret.length) {
      throw new WireException(
          "unusable key of cipher suite 0x" + Integer.toHexString(frame.suite()));
    }
    if (frame.number() < inUse
        || keys.stream().anyMatch(key -> key.frame().number() == frame.number())) {
      return;
    }
    if (headerCipher == null) {
      headerCipher = new HeaderCipher(suite, frame.headerSecret().bytes());
    }
    keys.add(
        new Key(
            frame,
            new PacketCipher(suite, secret, PacketLayout.DATA_PATH),
            new PacketCipher(suite, secret, PacketLayout.AUTH_PATH)));
    keys.sort(Comparator.comparingLong(key -> -key.frame().number()));
    if (keys.size() > MAX_KEYS) {
      keys.remove(keys.get(MAX_KEYS).frame().number() == inUse ? MAX_KEYS - 1 : MAX_KEYS);
    }
  }

  /** Returns the number of the newest key that has opened a packet, or -1. */
  long inUse() {
    return inUse;
  }

  /** Returns the number of the packet that was opened last. */
  long packetNumber() {
    return packetNumber;
  }

  /** Decrypts a packet, leaving it as it is. Returns the length of the payload, or -1. */
  int open(byte[] packet, int length, boolean authPath, byte[] payload, long now) {
    if (headerCipher == null) {
      return -1;
    }
    if (now >= dropOldAt) {
      dropOldAt = Time.NEVER;
      keys.removeIf(key -> key.frame().number() < inUse);
    }
    System.arraycopy(packet, 0, header, 0, header.length);
    headerCipher.mask(packet, header.length, mask);
    PacketLayout.toggleProtection(header, 0, mask);
    if ((header[0] & 0xff & ~PacketLayout.KEY_PHASE_BIT) != PacketLayout.FIRST_BYTE) {
      return -1;
    }
    int phase = (header[0] & PacketLayout.KEY_PHASE_BIT) == 0 ? 0 : 1;
    long truncated = PacketLayout.number(header);
    for (int i = 0; i < keys.size(); i++) {
      Key key = keys.get(i);
      KeyFrame frame = key.frame();
      if ((frame.number() & 1) == phase) {
        // MC_KEY gives the reference, so no other member can shift it.
        packetNumber =
            PacketLayout.expandNumber(
                truncated, 32, authPath ? frame.nextAuthPacket() : frame.nextPacket());
        PacketCipher cipher = authPath ? key.auth() : key.data();
        int opened =
            cipher.open(
                packetNumber,
                header,
                header.length,
                packet,
                header.length,
                length - header.length,
                payload);
        if (opened >= 0) {
          if (frame.number() > inUse) {
            inUse = frame.number();
            dropOldAt = now + OLD_KEY_LIFE;
          }
          return opened;
        }
      }
    }
    return -1;
  }
}
