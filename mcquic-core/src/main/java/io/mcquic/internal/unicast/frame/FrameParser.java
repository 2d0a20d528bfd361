package io.mcquic.internal.unicast.frame;

import static io.mcquic.internal.kwik.core.generic.VariableLengthInteger.parseLong;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.frame.AckFrame;
import io.mcquic.internal.kwik.core.frame.NewConnectionIdFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.frame.RetireConnectionIdFrame;
import io.mcquic.internal.kwik.core.generic.IntegerTooLargeException;
import io.mcquic.internal.kwik.core.generic.InvalidIntegerEncodingException;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.unicast.frame.PathFrame.Kind;
import io.mcquic.internal.unicast.seam.KwikLog;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;

/** Parses the frames that kwik does not know, and those that concern streams. */
public final class FrameParser {
  private static final int PATH_ACK = 0x3e;
  private static final int PATH_ACK_ECN = 0x3f;
  private static final int PATH_ABANDON = 0x3e75;
  private static final int PATH_STATUS_BACKUP = 0x3e76;
  private static final int PATH_STATUS_AVAILABLE = 0x3e77;
  private static final int PATH_NEW_CONNECTION_ID = 0x3e78;
  private static final int PATH_RETIRE_CONNECTION_ID = 0x3e79;
  private static final int MAX_PATH_ID = 0x3e7a;
  private static final int PATHS_BLOCKED = 0x3e7b;
  private static final int PATH_CIDS_BLOCKED = 0x3e7c;

  private static final Version VERSION = Version.QUIC_version_1;

  private FrameParser() {}

  /**
   * Stands in for the test of kwik's parsing loop: moves our frames at the buffer's position into
   * the packet, and returns the bytes that are left for kwik.
   */
  public static int remaining(ByteBuffer payload, QuicPacket packet)
      throws TransportError, InvalidIntegerEncodingException, IntegerTooLargeException {
    while (payload.hasRemaining() && isOurs(payload.get(payload.position()) & 0xff)) {
      packet.addFrame(parse(parseLong(payload), payload));
    }
    return payload.remaining();
  }

  /** kwik's frame types all have one byte, below that of PATH_ACK. */
  private static boolean isOurs(int firstByte) {
    return firstByte >= PATH_ACK
        || StreamDataFrame.hasType(firstByte)
        || StreamControlFrame.ControlType.of(firstByte) != null;
  }

  private static QuicFrame parse(long type, ByteBuffer payload)
      throws TransportError, InvalidIntegerEncodingException, IntegerTooLargeException {
    if (type >= ExtensionFrame.FIRST_TYPE && type <= ExtensionFrame.LAST_TYPE) {
      return extensionFrame((int) type, payload);
    }
    if (StreamDataFrame.hasType(type)) {
      return StreamDataFrame.parse(type, payload);
    }
    StreamControlFrame.ControlType control = StreamControlFrame.ControlType.of(type);
    return control != null ? StreamControlFrame.parse(control, payload) : pathFrame(type, payload);
  }

  private static ExtensionFrame extensionFrame(int type, ByteBuffer payload)
      throws InvalidIntegerEncodingException {
    long length = parseLong(payload);
    if (length > payload.remaining()) {
      throw new BufferUnderflowException();
    }
    ByteBuffer body = payload.slice(payload.position(), (int) length);
    payload.position(payload.position() + (int) length);
    return new ExtensionFrame(type, body);
  }

  private static PathFrame pathFrame(long type, ByteBuffer payload)
      throws TransportError, InvalidIntegerEncodingException, IntegerTooLargeException {
    Kind kind =
        switch ((int) Math.min(type, Integer.MAX_VALUE)) {
          case PATH_ACK, PATH_ACK_ECN -> Kind.ACK;
          case PATH_ABANDON -> Kind.ABANDON;
          case PATH_STATUS_BACKUP, PATH_STATUS_AVAILABLE -> Kind.STATUS;
          case PATH_NEW_CONNECTION_ID -> Kind.NEW_CONNECTION_ID;
          case PATH_RETIRE_CONNECTION_ID -> Kind.RETIRE_CONNECTION_ID;
          case MAX_PATH_ID -> Kind.MAX_PATH_ID;
          case PATHS_BLOCKED -> Kind.PATHS_BLOCKED;
          case PATH_CIDS_BLOCKED -> Kind.CIDS_BLOCKED;
          default ->
              throw new TransportError(
                  TransportErrorCode.FRAME_ENCODING_ERROR,
                  "unknown frame type 0x" + Long.toHexString(type));
        };
    long pathId = parseLong(payload);
    QuicFrame equivalent =
        switch (kind) {
          case ACK ->
              new AckFrame()
                  .parse(retyped(payload, type == PATH_ACK ? 0x02 : 0x03), KwikLog.INSTANCE);
          case NEW_CONNECTION_ID ->
              new NewConnectionIdFrame(VERSION).parse(retyped(payload, 0x18), KwikLog.INSTANCE);
          case RETIRE_CONNECTION_ID ->
              new RetireConnectionIdFrame(VERSION).parse(retyped(payload, 0x19), KwikLog.INSTANCE);
          default -> null;
        };
    boolean twoFields = kind == Kind.ABANDON || kind == Kind.STATUS || kind == Kind.CIDS_BLOCKED;
    return new PathFrame(kind, pathId, twoFields ? parseLong(payload) : 0, equivalent);
  }

  /**
   * Writes an RFC 9000 type over the end of the path ID, so that kwik can parse the other fields.
   */
  private static ByteBuffer retyped(ByteBuffer payload, int type) {
    int start = payload.position() - 1;
    return payload.put(start, (byte) type).position(start);
  }
}
