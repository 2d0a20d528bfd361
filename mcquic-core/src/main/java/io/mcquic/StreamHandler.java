package io.mcquic;

/**
 * Serves the streams that a peer opens. Each call has a callback thread to itself, and may block.
 * Calls for several streams run at the same time.
 */
@FunctionalInterface
public interface StreamHandler {
  /** Serves a stream. It is closed when the call returns, and aborted if the call throws. */
  void handle(QuicStream stream) throws Exception;
}
