package io.mcquic.internal.unicast;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The user of one connection. Called on the event loop, which it must not block. An exception from
 * it closes that connection alone, with PROTOCOL_VIOLATION.
 */
public interface ConnectionHandler {
  /**
   * An extension frame has arrived. A reliable frame may arrive twice.
   *
   * @param body the frame without its type and length, valid during the call
   */
  void onFrame(int type, ByteBuffer body);

  /**
   * Supplies a whole encoded frame, which is then delivered reliably and must not be changed.
   *
   * @param maxBytes the most that fits, at least 100
   * @return null if there is nothing to send until the next {@link Connection#requestPull}
   */
  byte @Nullable [] pull(int maxBytes);

  /** The peer has opened a stream. */
  void onStream(Stream stream);

  /** The connection has ended. Called exactly once, for every kind of end. */
  void onClosed(CloseReason reason);
}
