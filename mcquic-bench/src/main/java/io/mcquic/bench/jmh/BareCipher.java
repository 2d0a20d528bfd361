package io.mcquic.bench.jmh;

import io.mcquic.internal.wire.PacketLayout;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.Key;
import javax.crypto.Cipher;
import javax.crypto.KeyGenerator;
import javax.crypto.spec.GCMParameterSpec;

/** The JDK's AES-128-GCM on packets that hold a header, a tag, and otherwise only payload. */
final class BareCipher implements Workload {
  private static final int HEADER = PacketLayout.HEADER_LENGTH;
  private static final int PLAIN = PACKET_SIZE - HEADER - PacketLayout.AEAD_TAG_LENGTH;

  private final Key key;
  private final Cipher sealer = Cipher.getInstance("AES/GCM/NoPadding");
  private final Cipher opener = Cipher.getInstance("AES/GCM/NoPadding");
  private final byte[] nonce = new byte[12];
  private final ByteBuffer nonceView = ByteBuffer.wrap(nonce);
  private final byte[][] packets = new byte[BURST][PACKET_SIZE];
  private final byte[] opened = new byte[BURST * PLAIN];
  private final Payload sent = new Payload();
  private final Payload received = new Payload();
  private long number;

  BareCipher() throws GeneralSecurityException {
    KeyGenerator generator = KeyGenerator.getInstance("AES");
    generator.init(128);
    key = generator.generateKey();
  }

  @Override
  public void transfer(long bytes, Meter meter) throws GeneralSecurityException {
    for (long done = 0; done < bytes; done += opened.length) {
      meter.begin();
      for (int i = 0; i < BURST; i++) {
        start(sealer, Cipher.ENCRYPT_MODE, i);
        sealer.doFinal(Payload.array(), sent.offset(), PLAIN, packets[i], HEADER);
        sent.advance(PLAIN);
      }
      meter.endSend();
      meter.begin();
      for (int i = 0; i < BURST; i++) {
        start(opener, Cipher.DECRYPT_MODE, i);
        opener.doFinal(packets[i], HEADER, PACKET_SIZE - HEADER, opened, i * PLAIN);
      }
      meter.endReceive();
      received.expect(opened, 0, opened.length);
      number += BURST;
      meter.packets += BURST;
      meter.wireBytes += BURST * PACKET_SIZE;
      meter.payloadBytes += opened.length;
    }
  }

  private void start(Cipher cipher, int mode, int index) throws GeneralSecurityException {
    nonceView.putLong(0, number + index);
    cipher.init(mode, key, new GCMParameterSpec(8 * PacketLayout.AEAD_TAG_LENGTH, nonce));
    cipher.updateAAD(packets[index], 0, HEADER);
  }
}
