package io.mcquic.internal.net;

import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.security.SecureRandom;

/** The defaults for a multicast group. */
public final class Groups {
  private static final int DEFAULT_GROUP_PORT = 4434;
  private static final SecureRandom RANDOM = new SecureRandom();

  private Groups() {}

  /**
   * Returns a TTL that was chosen, or for a negative one what keeps packets on the interface's
   * network.
   */
  public static int ttlOn(NetworkInterface nif, int chosen) {
    return chosen >= 0 ? chosen : Interfaces.has(nif, InetAddress.getLoopbackAddress()) ? 0 : 1;
  }

  /** Picks from the source-specific ranges that hosts may allocate (RFC 4607, section 1). */
  public static InetSocketAddress random(InetAddress source, int listenPort) throws IOException {
    ByteBuffer address =
        source instanceof Inet4Address
            ? ByteBuffer.allocate(4)
                .putInt(
                    232 << 24
                        | (1 + RANDOM.nextInt(255)) << 16
                        | (1 + RANDOM.nextInt(255)) << 8
                        | (1 + RANDOM.nextInt(254)))
            : ByteBuffer.allocate(16)
                .putShort((short) 0xff3e)
                .putInt(12, RANDOM.nextInt() | 1 << 31);
    boolean clash = listenPort == DEFAULT_GROUP_PORT || listenPort == DEFAULT_GROUP_PORT + 1;
    return new InetSocketAddress(
        InetAddress.getByAddress(address.array()), clash ? listenPort + 1 : DEFAULT_GROUP_PORT);
  }
}
