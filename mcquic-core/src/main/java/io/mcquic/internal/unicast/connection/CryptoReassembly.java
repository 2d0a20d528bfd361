package io.mcquic.internal.unicast.connection;

import io.mcquic.internal.kwik.core.frame.CryptoFrame;
import io.mcquic.internal.kwik.core.impl.Version;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Puts the CRYPTO frames of one level together into whole TLS messages. kwik would keep an object
 * for each frame, so that frames of one byte cost it a hundred times their size.
 */
final class CryptoReassembly {
  /** A type and a length of 24 bits (RFC 8446, section 4). */
  private static final int HEADER_BYTES = 4;

  private final int limit;
  private final BitSet present = new BitSet(0);
  private byte[] bytes = new byte[0];
  private int delivered;

  CryptoReassembly(int limit) {
    this.limit = limit;
  }

  /** Returns false if the frame, or the message that is being received, ends beyond the limit. */
  boolean add(CryptoFrame frame) {
    if (frame.getUpToOffset() > limit) {
      return false;
    }
    int from = (int) frame.getOffset();
    int to = (int) frame.getUpToOffset();
    if (to > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.min(limit, Math.max(to, 2 * bytes.length)));
    }
    System.arraycopy(frame.getStreamData(), 0, bytes, from, to - from);
    present.set(from, to);
    return messageEnd() <= limit;
  }

  /** As far as is known: without its header, a message ends no sooner than that. */
  private int messageEnd() {
    int body = delivered + HEADER_BYTES;
    return present.nextClearBit(delivered) < body
        ? body
        : body + (ByteBuffer.wrap(bytes).getInt(delivered) & 0xffffff);
  }

  /** The next whole message, if it is there. */
  @Nullable CryptoFrame poll() {
    int start = delivered;
    int end = messageEnd();
    if (present.nextClearBit(start) < end) {
      return null;
    }
    delivered = end;
    return new CryptoFrame(Version.QUIC_version_1, start, Arrays.copyOfRange(bytes, start, end));
  }
}
