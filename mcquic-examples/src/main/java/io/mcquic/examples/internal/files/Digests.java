package io.mcquic.examples.internal.files;

import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.session.Dialogue;
import io.mcquic.examples.internal.session.Uplink;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.List;

/** SHA-256, by which data is checked that did not come with a proof. */
final class Digests {
  static final int LENGTH = 32;

  private Digests() {}

  static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JDK has SHA-256", e);
    }
  }

  /** Hashes a buffer's remaining bytes, and leaves its position alone. */
  static byte[] of(ByteBuffer bytes) {
    MessageDigest digest = sha256();
    digest.update(bytes.duplicate());
    return digest.digest();
  }

  /** Asks the sender for the digest of each range. */
  static List<byte[]> request(Uplink uplink, List<Range> ranges)
      throws Problem, InterruptedException {
    List<byte[]> digests = new ArrayList<>();
    while (digests.size() < ranges.size()) {
      int end = Math.min(ranges.size(), digests.size() + Range.MAX_PER_REQUEST);
      uplink.request(
          Dialogue.DIGESTS,
          new Uplink.Exchange() {
            @Override
            public void ask(DataOutputStream out) throws IOException {
              out.writeInt(end - digests.size());
              for (Range range : ranges.subList(digests.size(), end)) {
                out.writeLong(range.offset());
                out.writeLong(range.length());
              }
            }

            @Override
            public void hear(DataInputStream in, DataOutputStream out) throws IOException {
              while (digests.size() < end) {
                byte[] digest = new byte[LENGTH];
                in.readFully(digest);
                digests.add(digest);
              }
            }
          });
    }
    return digests;
  }
}
