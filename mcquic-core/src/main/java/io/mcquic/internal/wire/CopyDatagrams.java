package io.mcquic.internal.wire;

import java.nio.ByteBuffer;

/**
 * The datagrams that arrange copies, in version 1. They start like a channel's packets, with its id
 * plus two, and are not encrypted: a forwarder has no key.
 */
public final class CopyDatagrams {
  /** From a member: id, ticket, cookie and wish. */
  public static final int REQUEST = 1;

  /** From a forwarder: the cookie to repeat. It is shorter than the request that it answers. */
  public static final int COOKIE = 2;

  /** From a forwarder to its group: padding up to the packet size. */
  public static final int PROBE = 3;

  /** From the source: a part of a packet, as {@link Fragments} describes. */
  public static final int FRAGMENT = 4;

  public static final int HEADER_LENGTH = 10;

  public static final int TAG_LENGTH = 16;

  private static final int FIRST_BYTE = 0x41;
  private static final int ID_DISTANCE = 2;

  private CopyDatagrams() {}

  public static WireWriter start(WireWriter out, long channelId, int type) {
    return out.rewind().u8(FIRST_BYTE).fixed(channelId + ID_DISTANCE, Long.BYTES).u8(type);
  }

  /** Returns whether a datagram is one of a channel's packets, or one of these. */
  public static boolean belongsTo(long channelId, ByteBuffer datagram) {
    return datagram.remaining() >= HEADER_LENGTH
        && datagram.get(datagram.position()) >= 0
        && Long.compareUnsigned(idOf(datagram) - channelId, ID_DISTANCE) <= 0;
  }

  /**
   * Returns the type of a datagram that belongs to a channel: 0 for a packet, -1 if it is unknown.
   */
  public static int typeOf(long channelId, ByteBuffer datagram) {
    if (idOf(datagram) != channelId + ID_DISTANCE) {
      return 0;
    }
    int type = datagram.get(datagram.position() + HEADER_LENGTH - 1);
    return datagram.get(datagram.position()) == FIRST_BYTE && type >= REQUEST && type <= FRAGMENT
        ? type
        : -1;
  }

  /** Returns whether a datagram that belongs to a channel is a packet, or a part of one. */
  public static boolean carriesPacket(long channelId, ByteBuffer datagram) {
    int type = typeOf(channelId, datagram);
    return type == 0 || type == FRAGMENT;
  }

  /** Returns a copy of what follows the type. */
  public static WireReader fields(ByteBuffer datagram) {
    byte[] fields = new byte[datagram.remaining() - HEADER_LENGTH];
    datagram.get(datagram.position() + HEADER_LENGTH, fields);
    return WireReader.of(fields);
  }

  private static long idOf(ByteBuffer datagram) {
    return datagram.getLong(datagram.position() + PacketLayout.CHANNEL_ID_OFFSET);
  }
}
