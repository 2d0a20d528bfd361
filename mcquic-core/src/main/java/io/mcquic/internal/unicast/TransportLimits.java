package io.mcquic.internal.unicast;

import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportParameters;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The constants of our QUIC, and what a peer may make us hold. docs/kwik.md lists the limits. */
public final class TransportLimits {
  public static final String ALPN = "mcquic";
  public static final int CONNECTION_ID_BYTES = 8;

  /** The size that every path must carry, and to which some datagrams are padded. */
  public static final int MIN_DATAGRAM_BYTES = 1200;

  /** The longest datagram that we read. */
  public static final int MAX_DATAGRAM_BYTES = 1500;

  /** Half of what AES-GCM allows (RFC 9001, section 6.6). */
  public static final long PACKETS_PER_KEY = 1L << 22;

  /** How long a server keeps a handshake that does not finish. */
  public static final long HANDSHAKE_NANOS = TimeUnit.SECONDS.toNanos(15);

  /** How long we repeat a CONNECTION_CLOSE to a peer that keeps sending. */
  public static final long CLOSING_NANOS = TimeUnit.SECONDS.toNanos(3);

  /** Reliable and control frames that wait for congestion control. */
  public static final int BACKLOG_BYTES = 2 << 20;

  /** TLS bytes per encryption level. A client sends little more than its ClientHello. */
  public static final int CRYPTO_BYTES_FROM_CLIENT = 4 << 10;

  public static final int CRYPTO_BYTES_FROM_SERVER = 32 << 10;

  /** Packets that are held because they overtook their keys. */
  public static final int EARLY_PACKETS = 16;

  public static final int OPEN_STREAMS = 256;

  /** A server has many peers, which mostly send requests; a client has one, which sends files. */
  private static final int SERVER_STREAM_WINDOW = 1 << 20;

  private static final int CLIENT_STREAM_WINDOW = 4 << 20;
  private static final int STREAM_WINDOWS_PER_CONNECTION = 4;

  /** We acknowledge at the end of each turn of the loop; this is for turns that run long. */
  private static final int MAX_ACK_DELAY_MILLIS = 1;

  private TransportLimits() {}

  public static TransportParameters parameters(Role role, Duration idleTimeout) {
    long window = role == Role.Server ? SERVER_STREAM_WINDOW : CLIENT_STREAM_WINDOW;
    TransportParameters parameters = new TransportParameters();
    parameters.setMaxIdleTimeout(TimeUnit.NANOSECONDS.toMillis(nanos(idleTimeout)));
    parameters.setMaxUdpPayloadSize(MAX_DATAGRAM_BYTES);
    parameters.setMaxAckDelay(MAX_ACK_DELAY_MILLIS);
    parameters.setInitialMaxData(window * STREAM_WINDOWS_PER_CONNECTION);
    parameters.setInitialMaxStreamDataBidiLocal(window);
    parameters.setInitialMaxStreamDataBidiRemote(window);
    parameters.setInitialMaxStreamDataUni(window);
    parameters.setInitialMaxStreamsBidi(OPEN_STREAMS);
    parameters.setInitialMaxStreamsUni(OPEN_STREAMS);
    return parameters;
  }

  /** At most some decades, so that it can be added to a time. */
  public static long nanos(Duration duration) {
    return Math.min(TimeUnit.NANOSECONDS.convert(duration), Long.MAX_VALUE / 4);
  }

  static void requireTimeout(Duration timeout, String name) {
    if (timeout.compareTo(Duration.ofMillis(1)) < 0) {
      throw new IllegalArgumentException(name + " must be at least 1 ms, not " + timeout);
    }
  }
}
