package io.mcquic.internal.wire;

import java.net.InetAddress;
import java.util.Arrays;

/** The addresses that start with the same bits as one. */
public record Prefix(InetAddress address, int length) {
  public boolean contains(InetAddress other) {
    return sharedBits(address, other) >= length;
  }

  /** Returns how many leading bits two addresses share, or -1 if they are of two IP versions. */
  public static int sharedBits(InetAddress one, InetAddress other) {
    byte[] a = one.getAddress();
    byte[] b = other.getAddress();
    if (a.length != b.length) {
      return -1;
    }
    int at = Arrays.mismatch(a, b);
    return at < 0
        ? Byte.SIZE * a.length
        : Byte.SIZE * at + Integer.numberOfLeadingZeros((a[at] ^ b[at]) << 24);
  }
}
