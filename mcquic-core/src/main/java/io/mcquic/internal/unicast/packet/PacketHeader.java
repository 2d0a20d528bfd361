package io.mcquic.internal.unicast.packet;

import io.mcquic.internal.kwik.core.generic.InvalidIntegerEncodingException;
import io.mcquic.internal.kwik.core.generic.VariableLengthInteger;
import io.mcquic.internal.unicast.TransportLimits;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The part of a packet's header that can be read without keys (RFC 9000, section 17).
 *
 * @param destination a view of the datagram
 * @param source a view of the datagram; empty for a short header
 * @param token a view of the datagram; empty unless an Initial packet has one
 * @param length the bytes of the whole packet
 */
public record PacketHeader(
    Kind kind, ByteBuffer destination, ByteBuffer source, ByteBuffer token, int length) {
  public enum Kind {
    INITIAL,
    ZERO_RTT,
    HANDSHAKE,
    RETRY,
    ONE_RTT,
    VERSION_NEGOTIATION,
    OTHER_VERSION
  }

  private static final List<Kind> LONG_TYPES =
      List.of(Kind.INITIAL, Kind.ZERO_RTT, Kind.HANDSHAKE, Kind.RETRY);
  private static final ByteBuffer EMPTY = ByteBuffer.allocate(0);
  private static final int MAX_ID_BYTES = 20;

  /** The packet number at its longest, and the sample for header protection. */
  private static final int MIN_PROTECTED_BYTES = 4 + 16;

  /** Reads the packet at the buffer's position, which stays as it is. Returns null for junk. */
  public static @Nullable PacketHeader peek(ByteBuffer datagram) {
    int start = datagram.position();
    int size = datagram.remaining();
    if (size <= TransportLimits.CONNECTION_ID_BYTES) {
      return null;
    }
    int first = datagram.get(start);
    if ((first & 0x80) != 0) {
      return peekLong(datagram.slice(), first);
    }
    if ((first & 0x40) == 0 || size <= TransportLimits.CONNECTION_ID_BYTES + MIN_PROTECTED_BYTES) {
      return null;
    }
    return new PacketHeader(
        Kind.ONE_RTT,
        datagram.slice(start + 1, TransportLimits.CONNECTION_ID_BYTES),
        EMPTY,
        EMPTY,
        size);
  }

  private static @Nullable PacketHeader peekLong(ByteBuffer in, int first) {
    int version = in.position(1).getInt();
    ByteBuffer destination = connectionId(in);
    ByteBuffer source = connectionId(in);
    if (destination == null || source == null) {
      return null;
    }
    if (version != 1) {
      return new PacketHeader(
          version == 0 ? Kind.VERSION_NEGOTIATION : Kind.OTHER_VERSION,
          destination,
          source,
          EMPTY,
          in.limit());
    }
    if ((first & 0x40) == 0
        || destination.limit() > MAX_ID_BYTES
        || source.limit() > MAX_ID_BYTES) {
      return null;
    }
    Kind kind = LONG_TYPES.get((first >> 4) & 3);
    if (kind == Kind.RETRY) {
      return new PacketHeader(kind, destination, source, EMPTY, in.limit());
    }
    ByteBuffer token = kind == Kind.INITIAL ? field(in, 0) : EMPTY;
    return token != null && field(in, MIN_PROTECTED_BYTES) != null
        ? new PacketHeader(kind, destination, source, token, in.position())
        : null;
  }

  private static @Nullable ByteBuffer connectionId(ByteBuffer in) {
    int length = in.hasRemaining() ? in.get() & 0xff : Integer.MAX_VALUE;
    if (length > in.remaining()) {
      return null;
    }
    ByteBuffer id = in.slice(in.position(), length);
    in.position(in.position() + length);
    return id;
  }

  private static @Nullable ByteBuffer field(ByteBuffer in, int minimumBytes) {
    try {
      long length = VariableLengthInteger.parseLong(in);
      if (length < minimumBytes || length > in.remaining()) {
        return null;
      }
      ByteBuffer field = in.slice(in.position(), (int) length);
      in.position(in.position() + (int) length);
      return field;
    } catch (InvalidIntegerEncodingException e) {
      return null;
    }
  }

  public static byte[] copy(ByteBuffer view) {
    byte[] bytes = new byte[view.remaining()];
    view.get(view.position(), bytes);
    return bytes;
  }
}
