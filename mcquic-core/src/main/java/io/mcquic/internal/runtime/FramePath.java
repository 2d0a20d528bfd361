package io.mcquic.internal.runtime;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One subscription's frames on a unicast connection. */
public class FramePath implements ControlPath {
  /** Application error codes of CONNECTION_CLOSE and RESET_STREAM. */
  public static final long DONE = 0;

  public static final long RECONNECTING = 1;
  public static final long VIOLATION = 2;
  public static final long REFUSED = 3;
  public static final long ABORTED = 4;

  /** A frame, and the subscription that it belongs to. */
  public record Addressed(long subscription, Frame frame) {}

  private final Connection connection;
  private final long subscription;

  public FramePath(Connection connection, long subscription) {
    this.connection = connection;
    this.subscription = subscription;
  }

  /** Returns null for a frame of a later release, which is skipped. */
  public static @Nullable Addressed decode(int type, ByteBuffer body) throws WireException {
    WireReader in = new WireReader();
    if (body.hasArray()) {
      in.reset(body.array(), body.arrayOffset() + body.position(), body.remaining());
    } else {
      byte[] copy = new byte[body.remaining()];
      body.get(copy);
      in.reset(copy, 0, copy.length);
    }
    long subscription = in.remaining() > 0 ? in.counter() : 0;
    Frame frame = Frame.decode(type, in);
    return frame == null ? null : new Addressed(subscription, frame);
  }

  public byte[] encode(Frame frame) {
    return frame.encode(subscription);
  }

  @Override
  public void send(Frame frame) {
    if (frame.isFeedback()) {
      connection.sendFeedback(encode(frame));
    } else {
      connection.sendReliable(encode(frame));
    }
  }

  @Override
  public void requestPull() {
    connection.requestPull();
  }

  @Override
  public long rttNanos() {
    return connection.minRttNanos();
  }
}
