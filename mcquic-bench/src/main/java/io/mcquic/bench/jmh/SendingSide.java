package io.mcquic.bench.jmh;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.source.Source;
import io.mcquic.internal.channel.source.SourceOutput;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WireException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A source with its application and its members' connections.
 *
 * <p>Only the last member is a real receiver. The others repeat each of its frames, as members with
 * the same losses would, so the source decodes and handles the feedback of the whole group.
 */
final class SendingSide implements SourceOutput {
  private static final int MAX_PULL_BYTES = 1300;

  private final Source source;
  private final int receivers;
  private final RecordedDatagrams group;
  private final List<Seat> seats = new ArrayList<>();
  private final ArrayDeque<Seat> pulling = new ArrayDeque<>();
  private final Payload payload = new Payload();
  private long messageBytes;
  private long restOfMessage;
  private long messagesWanted;
  private long deadline;

  SendingSide(SourceSettings settings, int receivers, RecordedDatagrams group) {
    this.receivers = receivers;
    this.group = group;
    source = new Source(settings, this);
  }

  /** Has the application write this many more messages. The earlier ones have been written. */
  void offer(long messages, long bytesEach) {
    messagesWanted += messages;
    messageBytes = restOfMessage = bytesEach;
  }

  long deadline() {
    return source.messages() < messagesWanted && source.hasRoom() ? 0 : deadline;
  }

  /** Takes the receiver's frames, writes, and sends what is due. */
  void turn(FrameQueue up, FrameQueue down, long now) throws WireException {
    while (!up.isEmpty()) {
      byte[] frame = up.take();
      for (int i = 0; i < receivers; i++) {
        if (i == seats.size()) {
          Seat seat = new Seat(i == receivers - 1 ? down : null);
          seat.member = source.admit((SubscribeFrame) up.decode(frame), seat, now);
          seats.add(seat);
        } else {
          source.onFrame(seats.get(i).member(), up.decode(frame), now);
        }
      }
    }
    write();
    deadline = source.poll(now);
    while (!pulling.isEmpty()) {
      pulling.remove().pull(now);
    }
  }

  private void write() {
    while (source.messages() < messagesWanted && source.hasRoom()) {
      int piece = (int) Math.min(restOfMessage, Payload.MAX_PIECE);
      int taken = source.write(Payload.array(), payload.offset(), piece, piece == restOfMessage);
      payload.advance(taken);
      restOfMessage = taken == restOfMessage ? messageBytes : restOfMessage - taken;
    }
  }

  @Override
  public void multicast(byte[] data, int offset, int length, boolean authPath) {
    group.add(data, offset, length);
  }

  @Override
  public boolean isWritable() {
    return true;
  }

  @Override
  public void onEvent(EventKind what, @Nullable MemberState member, Cause cause, String detail) {
    if (what == EventKind.LEFT || what == EventKind.MOVED_TO_UNICAST) {
      throw new IllegalStateException("a member is off the multicast path: " + cause);
    }
  }

  /** One member's connection. Frames for all but the real receiver are encoded and dropped. */
  private final class Seat extends FrameQueue {
    private final @Nullable FrameQueue down;
    private @Nullable MemberState member;
    private boolean pulls;

    Seat(@Nullable FrameQueue down) {
      this.down = down;
    }

    MemberState member() {
      return Objects.requireNonNull(member);
    }

    @Override
    public void send(Frame frame) {
      if (down != null) {
        down.send(frame);
      } else {
        super.send(frame);
        clear();
      }
    }

    @Override
    public void requestPull() {
      if (!pulls) {
        pulls = true;
        pulling.add(this);
      }
    }

    void pull(long now) {
      pulls = false;
      for (Frame frame; (frame = source.pull(member(), MAX_PULL_BYTES, now)) != null; ) {
        send(frame);
      }
    }
  }
}
