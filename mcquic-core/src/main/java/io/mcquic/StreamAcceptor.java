package io.mcquic;

/**
 * Takes streams that a channel's members open, to serve them without a thread for each. See {@link
 * Channel#onStream}.
 */
@FunctionalInterface
public interface StreamAcceptor {
  /**
   * Decides on a stream whose first bytes have arrived, which {@link QuicStream#peek} shows. The
   * call comes on the thread that {@linkplain QuicStream all streams share}, and must not block. If
   * it throws, the stream is aborted.
   *
   * @return true to take the stream, which then stays open until you close or abort it; false to
   *     leave it, unread, to others
   */
  boolean accept(QuicStream stream) throws Exception;
}
