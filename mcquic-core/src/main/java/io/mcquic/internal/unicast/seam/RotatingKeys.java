package io.mcquic.internal.unicast.seam;

import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.crypto.PacketCipher;
import io.mcquic.internal.kwik.core.crypto.Aead;
import io.mcquic.internal.kwik.core.crypto.Aes128Gcm;
import io.mcquic.internal.kwik.core.impl.DecryptionException;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.log.Logger;
import io.mcquic.internal.kwik.core.util.TriFunction;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The 1-RTT keys of one direction, through their updates (RFC 9001, section 6).
 *
 * <p>kwik builds a nonce from {@link #getIv} before it is known which keys a packet needs. That IV
 * is therefore zero, which makes kwik's nonce the bare packet number, and the real IV goes in here.
 */
public final class RotatingKeys implements Aead {
  private static final int NONCE_BYTES = 12;
  private static final byte[] ZERO_IV = new byte[NONCE_BYTES];

  /** The lowest limits among our ciphers (RFC 9001, section 6.6). */
  private static final long CONFIDENTIALITY_LIMIT = 1L << 23;

  private static final long INTEGRITY_LIMIT = 1L << 36;

  /** Only keys that protect this many packets get a cipher of ours, which holds native memory. */
  private static final int BUSY_PACKETS = 64;

  private final Role owner;
  private final TriFunction<Role, byte[], byte[], Aead> factory;

  /** Header protection never changes its key. */
  private final Aead first;

  private RotatingKeys otherDirection = this;
  private @Nullable Aead previous;
  private Aead current;
  private @Nullable Aead next;
  private @Nullable PacketCipher fast;
  private long uses;
  private int generation;
  private long firstPacketNumber;
  private long sealed;
  private long forgeries;
  private short phaseOfPacket;

  public RotatingKeys(
      Aead first, Role owner, TriFunction<Role, byte[], byte[], Aead> factory, Logger log) {
    this.first = first;
    this.current = first;
    this.owner = owner;
    this.factory = factory;
  }

  /** The number of packets sealed with the current keys. */
  public long sealed() {
    return sealed;
  }

  /** Whether the peer has acknowledged a packet under the current keys, and uses them itself. */
  public boolean mayUpdate(long largestAcknowledged) {
    return sealed > 0
        && largestAcknowledged >= firstPacketNumber
        && otherDirection.generation == generation;
  }

  /** Whether the connection must end, leaving a few packets to say so. */
  public boolean exhausted() {
    return sealed >= CONFIDENTIALITY_LIMIT - 1024 || otherDirection.forgeries >= INTEGRITY_LIMIT;
  }

  public void update() {
    previous = current;
    current = next();
    next = null;
    fast = null;
    uses = 0;
    generation++;
    sealed = 0;
  }

  private Aead next() {
    if (next == null) {
      next = factory.apply(owner, current.computeNextApplicationTrafficSecret(), first.getHp());
    }
    return next;
  }

  @Override
  public byte[] aeadEncrypt(byte[] header, byte[] payload, byte[] packetNumber) {
    if (sealed++ == 0) {
      firstPacketNumber = toLong(packetNumber);
    }
    PacketCipher cipher = fastCipher();
    if (cipher == null) {
      return current.aeadEncrypt(header, payload, nonce(current, packetNumber));
    }
    byte[] packet = Arrays.copyOf(header, header.length + payload.length + PacketCipher.TAG_LENGTH);
    cipher.seal(toLong(packetNumber), packet, 0, header.length, payload, 0, payload.length);
    return Arrays.copyOfRange(packet, header.length, packet.length);
  }

  /** The JDK's AES-GCM, which kwik uses, is twenty times slower until it is fully compiled. */
  private @Nullable PacketCipher fastCipher() {
    if (++uses == BUSY_PACKETS && current instanceof Aes128Gcm) {
      // kwik's class for 256 bits extends that for 128.
      byte[] secret = current.getTrafficSecret();
      boolean wide = secret.length == AeadSuite.AES_256_GCM.secretLength();
      fast = new PacketCipher(wide ? AeadSuite.AES_256_GCM : AeadSuite.AES_128_GCM, secret, 0);
    }
    return fast;
  }

  @Override
  public void checkKeyPhase(short phase) {
    phaseOfPacket = phase;
  }

  @Override
  public byte[] aeadDecrypt(byte[] header, byte[] payload, byte[] packetNumber)
      throws DecryptionException {
    if (phaseOfPacket == getKeyPhase()) {
      return open(current, header, payload, packetNumber);
    }
    // The other phase is the past or the future; the packet number tells which (section 6.5).
    long number = toLong(packetNumber);
    if (previous != null && number < firstPacketNumber) {
      return open(previous, header, payload, packetNumber);
    }
    byte[] plain = open(next(), header, payload, packetNumber);
    update();
    firstPacketNumber = number;
    if (otherDirection.generation < generation) {
      otherDirection.update();
    }
    return plain;
  }

  private byte[] open(Aead keys, byte[] header, byte[] payload, byte[] packetNumber)
      throws DecryptionException {
    try {
      PacketCipher cipher = keys.equals(current) ? fastCipher() : null;
      if (cipher == null) {
        return keys.aeadDecrypt(header, payload, nonce(keys, packetNumber));
      }
      byte[] plain = new byte[Math.max(0, payload.length - PacketCipher.TAG_LENGTH)];
      if (cipher.open(
              toLong(packetNumber), header, header.length, payload, 0, payload.length, plain, 0)
          < 0) {
        throw new DecryptionException();
      }
      return plain;
    } catch (DecryptionException e) {
      forgeries++;
      throw e;
    }
  }

  private static long toLong(byte[] packetNumber) {
    return ByteBuffer.wrap(packetNumber).getLong(NONCE_BYTES - Long.BYTES);
  }

  private static byte[] nonce(Aead keys, byte[] packetNumber) {
    byte[] nonce = keys.getIv().clone();
    for (int i = 0; i < NONCE_BYTES; i++) {
      nonce[i] ^= packetNumber[i];
    }
    return nonce;
  }

  @Override
  public void setPeerAead(Aead keys) {
    otherDirection = (RotatingKeys) keys;
  }

  @Override
  public short getKeyPhase() {
    return (short) (generation & 1);
  }

  @Override
  public int getKeyUpdateCounter() {
    return generation;
  }

  @Override
  public byte[] getIv() {
    return ZERO_IV;
  }

  @Override
  public byte[] createHeaderProtectionMask(byte[] sample) {
    return first.createHeaderProtectionMask(sample);
  }

  @Override
  public byte[] computeNextApplicationTrafficSecret() {
    return current.computeNextApplicationTrafficSecret();
  }

  @Override
  public byte[] getTrafficSecret() {
    return current.getTrafficSecret();
  }

  @Override
  public byte[] getHp() {
    return first.getHp();
  }
}
