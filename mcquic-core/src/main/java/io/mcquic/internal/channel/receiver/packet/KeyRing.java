package io.mcquic.internal.channel.receiver.packet;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.receiver.packet.PacketRun.Packet;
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
  private static final int SAMPLE = HeaderCipher.SAMPLE_LENGTH;

  /** Late packets under a replaced key are read for this long. */
  private static final long OLD_KEY_LIFE = 2 * Time.SECOND;

  private record Key(KeyFrame frame, PacketCipher data, PacketCipher auth) {}

  /** Newest first. */
  private final List<Key> keys = new ArrayList<>();

  private final byte[] header = new byte[PacketLayout.HEADER_LENGTH];
  private byte[] samples = new byte[0];
  private byte[] masks = new byte[0];
  private @Nullable HeaderCipher headerCipher;
  private long inUse = -1;
  private long dropOldAt = Time.NEVER;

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

  /** Gives each packet of a run its number and its payload, if it decrypts. */
  void open(PacketRun run, long now) {
    if (now >= dropOldAt) {
      dropOldAt = Time.NEVER;
      keys.removeIf(key -> key.frame().number() < inUse);
    }
    if (headerCipher != null && run.count() > 0) {
      sample(run);
      headerCipher.masks(samples, run.count(), masks);
    }
    decrypt(run, now);
  }

  private void sample(PacketRun run) {
    if (samples.length < run.count() * SAMPLE) {
      samples = new byte[run.count() * SAMPLE];
      masks = new byte[samples.length];
    }
    for (int i = 0; i < run.count(); i++) {
      System.arraycopy(run.array(), run.get(i).offset + header.length, samples, i * SAMPLE, SAMPLE);
    }
  }

  private void decrypt(PacketRun run, long now) {
    for (int i = 0; i < run.count(); i++) {
      Packet packet = run.get(i);
      packet.payloadLength = -1;
      if (!keys.isEmpty()) {
        System.arraycopy(run.array(), packet.offset, header, 0, header.length);
        PacketLayout.toggleProtection(header, 0, masks, i * SAMPLE);
        for (int k = 0; k < keys.size() && packet.payloadLength < 0; k++) {
          tryKey(keys.get(k), packet, run, now);
        }
      }
    }
  }

  private void tryKey(Key key, Packet packet, PacketRun run, long now) {
    KeyFrame frame = key.frame();
    if ((header[0] & 0xff) != PacketLayout.firstByte(frame.number())) {
      return;
    }
    // MC_KEY gives the reference, so no other member can shift it.
    long expected = packet.authPath ? frame.nextAuthPacket() : frame.nextPacket();
    packet.number = PacketLayout.expandNumber(PacketLayout.number(header), 32, expected);
    PacketCipher cipher = packet.authPath ? key.auth() : key.data();
    packet.payloadLength =
        cipher.open(
            packet.number,
            header,
            header.length,
            run.array(),
            packet.offset + header.length,
            packet.length - header.length,
            run.payloads(),
            packet.payloadOffset);
    if (packet.payloadLength >= 0 && frame.number() > inUse) {
      inUse = frame.number();
      dropOldAt = now + OLD_KEY_LIFE;
    }
  }
}
