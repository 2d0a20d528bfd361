package io.mcquic.internal.wire;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.internal.method.Method;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;

/**
 * What every member of a channel is told about it.
 *
 * @param channelId stands for the connection id on the data path; the auth path's is one more
 * @param epoch tells this run of the channel from all others
 * @param group the data path; the auth path has the next port
 * @param expirationMs the expiration timer, or 0 on a complete channel
 * @param windowSymbols the most symbols that the source retains
 */
public record ChannelInfo(
    long channelId,
    long epoch,
    InetAddress source,
    InetSocketAddress group,
    int expirationMs,
    int packetSize,
    int windowSymbols,
    AuthMethod auth,
    String algorithm,
    int signatureLength,
    Secret publicKey) {
  public static final int MAX_PUBLIC_KEY_LENGTH = 512;
  public static final int MAX_ALGORITHM_LENGTH = 32;
  public static final int MIN_WINDOW = 64;
  public static final int MAX_WINDOW = 1 << 22;
  public static final int MAX_EXPIRATION_MS = 3_600_000;

  /** Indexed by code point. */
  private static final List<AuthMethod> METHODS =
      List.of(
          AuthMethod.PACKET,
          AuthMethod.TAGS,
          AuthMethod.AUTO,
          AuthMethod.NONE,
          AuthMethod.STREAM,
          AuthMethod.BATCH);

  public boolean isTimely() {
    return expirationMs > 0;
  }

  public long authChannelId() {
    return channelId + 1;
  }

  public Method method() {
    return Method.of(auth);
  }

  public boolean hasAuthPath() {
    return method().hasAuthPath();
  }

  public boolean hasSignatures() {
    return method().hasSignatures();
  }

  public InetSocketAddress authGroup() {
    return new InetSocketAddress(group.getAddress(), group.getPort() + 1);
  }

  /** Returns the length of the signature that follows each packet. */
  public int trailerLength() {
    return method().hasTrailer() ? signatureLength : 0;
  }

  public int symbolSize() {
    return symbolSize(packetSize);
  }

  /** Returns the size of a symbol in packets that have grown to some size. */
  public int symbolSize(int grownPacketSize) {
    return PacketLayout.symbolSize(grownPacketSize, trailerLength());
  }

  /** Returns the longest message under the stream method: the window holds it until verified. */
  public int maxSignedMessage() {
    return (int) Math.min(1 << 28, (long) windowSymbols * symbolSize() / 4);
  }

  void write(WireWriter out) {
    out.fixed(channelId, 8).fixed(epoch, 8);
    out.bytes(source.getAddress()).bytes(group.getAddress().getAddress()).varint(group.getPort());
    out.varint(expirationMs).varint(packetSize).varint(windowSymbols);
    out.varint(METHODS.indexOf(auth))
        .text(algorithm)
        .varint(signatureLength)
        .bytes(publicKey.bytes());
  }

  static ChannelInfo read(WireReader in) throws WireException {
    return new ChannelInfo(
        in.fixed(8),
        in.fixed(8),
        Addresses.read(in, false),
        new InetSocketAddress(Addresses.read(in, true), in.varint(1, 65534, "group port")),
        in.varint(0, MAX_EXPIRATION_MS, "expiration timer"),
        in.varint(PacketLayout.MIN_PACKET_SIZE, PacketLayout.MAX_PACKET_SIZE, "packet size"),
        in.varint(MIN_WINDOW, MAX_WINDOW, "window"),
        METHODS.get(in.varint(0, METHODS.size() - 1, "authentication method")),
        in.text(MAX_ALGORITHM_LENGTH, "algorithm"),
        in.varint(0, Signatures.MAX_LENGTH, "signature length"),
        new Secret(in.bytes(MAX_PUBLIC_KEY_LENGTH, "public key")));
  }
}
