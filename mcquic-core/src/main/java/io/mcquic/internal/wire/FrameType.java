package io.mcquic.internal.wire;

/** The code points of all frames. */
public final class FrameType {
  // RFC 9000, section 19.
  public static final int PADDING = 0x00;
  public static final int PING = 0x01;
  public static final int RESET_STREAM = 0x04;

  /** STREAM with the LEN bit, which is always set here. */
  public static final int STREAM = 0x0a;

  public static final int STREAM_FIN = 0x01;
  public static final int STREAM_OFF = 0x04;

  // On the unicast path.
  public static final int MC_SUBSCRIBE = 0x3d00;
  public static final int MC_ANNOUNCE = 0x3d01;
  public static final int MC_STATE = 0x3d02;
  public static final int MC_KEY = 0x3d03;
  public static final int MC_DATA = 0x3d04;
  public static final int MC_END = 0x3d06;
  public static final int MC_CLOSE = 0x3d07;
  public static final int MC_CONFIRM = 0x3d08;
  public static final int MC_WAY = 0x3d09;
  public static final int MC_FORWARD = 0x3d0a;
  public static final int MC_REPLAY = 0x3d0e;
  public static final int MC_CREDIT = 0x3d0f;
  public static final int MC_NACK = 0x3d1e;
  public static final int MC_PROGRESS = 0x3d1f;

  // On both paths.
  public static final int MC_EXPIRE = 0x3d05;

  // On the multicast paths.
  public static final int SOURCE_SYMBOL = 0x3d10;
  public static final int REPAIR = 0x3d11;
  public static final int MC_STATUS = 0x3d12;
  public static final int MC_BATCH = 0x3d13;
  public static final int MC_AUTH = 0x3d14;
  public static final int MC_ASYM = 0x3d15;

  // In the group's packets and in symbols: these have a length, and are skipped where unknown.
  private static final int FIRST_SKIPPABLE = 0x3d20;
  private static final int LAST_SKIPPABLE = 0x3d3f;

  private FrameType() {}

  /**
   * Skips the rest of a frame of unknown type, if the type allows that.
   *
   * @param where the place, for the error
   */
  public static void skip(long type, WireReader in, String where) throws WireException {
    if (type < FIRST_SKIPPABLE || type > LAST_SKIPPABLE) {
      throw new WireException("frame type " + type + " " + where);
    }
    in.skip(in.varint(0, PacketLayout.MAX_PACKET_SIZE, "frame length"));
  }
}
