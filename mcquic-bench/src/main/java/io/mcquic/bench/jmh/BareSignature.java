package io.mcquic.bench.jmh;

import io.mcquic.internal.wire.PacketLayout;
import java.security.SecureRandom;
import org.bouncycastle.math.ec.rfc8032.Ed25519;

/**
 * Bouncy Castle's Ed25519 at its cheapest: over 32 bytes, with both keys prepared beforehand. Each
 * signature is credited with the symbol that a signed packet holds.
 */
final class BareSignature implements Workload {
  private static final int SIGNED = 32;
  private static final int CREDIT = PacketLayout.symbolSize(PACKET_SIZE, Ed25519.SIGNATURE_SIZE);

  private final byte[] key = new byte[Ed25519.ExpandedKey.EXPANDED_KEY_SIZE];
  private final byte[] publicKey = new byte[Ed25519.PUBLIC_KEY_SIZE];
  private final Ed25519.PublicPoint point;
  private final byte[][] signatures = new byte[BURST][Ed25519.SIGNATURE_SIZE];
  private final Payload payload = new Payload();

  BareSignature() {
    Ed25519.ExpandedKey.generatePrivateKey(new SecureRandom(), key, 0);
    point = Ed25519.ExpandedKey.generatePublicKey(key, 0);
    Ed25519.encodePublicPoint(point, publicKey, 0);
  }

  @Override
  public void transfer(long bytes, Meter meter) {
    byte[] data = Payload.array();
    for (long done = 0; done < bytes; done += (long) BURST * CREDIT) {
      int from = payload.offset();
      meter.begin();
      for (int i = 0; i < BURST; i++) {
        Ed25519.ExpandedKey.sign(
            key, 0, publicKey, 0, data, from + i * SIGNED, SIGNED, signatures[i], 0);
      }
      meter.endSend();
      meter.begin();
      for (int i = 0; i < BURST; i++) {
        if (!Ed25519.verify(signatures[i], 0, point, data, from + i * SIGNED, SIGNED)) {
          throw new IllegalStateException("a signature does not verify");
        }
      }
      meter.endReceive();
      payload.advance(BURST * SIGNED);
      meter.packets += BURST;
      meter.wireBytes += BURST * PACKET_SIZE;
      meter.payloadBytes += (long) BURST * CREDIT;
    }
  }
}
