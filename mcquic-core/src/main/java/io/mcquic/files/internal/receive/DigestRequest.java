package io.mcquic.files.internal.receive;

import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Digests;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.run.Fault;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A receiver's request for the sender's digests. */
final class DigestRequest {
  private DigestRequest() {}

  /** Returns the digest of each range. */
  static List<byte[]> send(Uplink uplink, List<Range> ranges) throws Fault, InterruptedException {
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
                byte[] digest = new byte[Digests.LENGTH];
                in.readFully(digest);
                digests.add(digest);
              }
            }
          });
    }
    return digests;
  }
}
