package io.mcquic.bench.jmh;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import java.util.ArrayDeque;
import java.util.Objects;

/** One direction of a subscription's unicast path: encoded frames, without QUIC around them. */
class FrameQueue implements ControlPath {
  private static final long RTT = 200 * Time.MICRO;

  private final ArrayDeque<byte[]> frames = new ArrayDeque<>();
  private final WireReader reader = new WireReader();

  @Override
  public void send(Frame frame) {
    frames.add(frame.encode(0));
  }

  @Override
  public void requestPull() {
    throw new IllegalStateException("only a source has data to pull");
  }

  @Override
  public long rttNanos() {
    return RTT;
  }

  boolean isEmpty() {
    return frames.isEmpty();
  }

  byte[] take() {
    return frames.remove();
  }

  void clear() {
    frames.clear();
  }

  Frame decode(byte[] encoded) throws WireException {
    int type = (int) reader.reset(encoded, 0, encoded.length).varint();
    // The length and the subscription id.
    reader.varint();
    reader.varint();
    return Objects.requireNonNull(Frame.decode(type, reader));
  }
}
