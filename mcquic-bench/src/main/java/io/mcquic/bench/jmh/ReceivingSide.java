package io.mcquic.bench.jmh;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.receiver.MessageSink;
import io.mcquic.internal.channel.receiver.Receiver;
import io.mcquic.internal.channel.receiver.ReceiverOutput;
import io.mcquic.internal.channel.receiver.ReceiverSettings;
import io.mcquic.internal.channel.receiver.ReceiverSnapshot;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.WireException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.SplittableRandom;

/** A receiver whose application compares each message with what was sent. */
final class ReceivingSide implements MessageSink, ReceiverOutput {
  private static final int SOCKET_BUFFER = 8 << 20;

  private final Receiver receiver;
  private final Payload payload = new Payload();
  private long messageBytes;
  private long messageStart;
  private long messages;
  private long deadline;

  ReceivingSide(SourceAuthenticator algorithm, FrameQueue up) {
    ReceiverSettings settings =
        new ReceiverSettings(
            "bench",
            Secret.EMPTY,
            true,
            true,
            true,
            List.of(algorithm),
            Long.MAX_VALUE,
            Workers.INLINE);
    receiver = new Receiver(settings, this, this, new SplittableRandom(1));
    receiver.connect(up);
  }

  void expectMessagesOf(long bytes) {
    messageBytes = bytes;
  }

  long messages() {
    return messages;
  }

  long deadline() {
    return deadline;
  }

  ReceiverSnapshot snapshot() {
    return receiver.snapshot();
  }

  /** Takes what has arrived on both paths, delivers, and answers. */
  void turn(RecordedDatagrams group, FrameQueue down, long now) throws WireException {
    while (!down.isEmpty()) {
      receiver.onFrame(down.decode(down.take()), now);
    }
    for (int i = 0; i < group.count(); i++) {
      receiver.onDatagram(ByteBuffer.wrap(group.array(i), 0, group.length(i)), now);
    }
    group.clear();
    receiver.onConsumed(receiver.epochs(), receiver.handedOver());
    deadline = receiver.poll(now);
  }

  @Override
  public boolean hasRoom() {
    return true;
  }

  @Override
  public void onMessage(long message, byte[] data, int offset, int length) {
    payload.expect(data, offset, length);
    onWhole(message);
  }

  @Override
  public void onPart(long message, byte[] data, int length, boolean last) {
    payload.expect(data, 0, length);
    if (last) {
      onWhole(message);
    }
  }

  private void onWhole(long message) {
    if (message != messages++ || payload.position() - messageStart != messageBytes) {
      throw new IllegalStateException("message " + message + " has a wrong number or length");
    }
    messageStart = payload.position();
  }

  @Override
  public void onLoss(long firstMessage, long count) {
    throw new IllegalStateException(count + " messages were lost from " + firstMessage);
  }

  @Override
  public int join(ChannelInfo info) {
    return SOCKET_BUFFER;
  }

  @Override
  public void leave() {}

  @Override
  public void onEvent(EventKind what, Cause cause, String detail) {}

  @Override
  public void onAdmitted() {}

  @Override
  public void onEnd(Cause cause, String detail) {
    throw new IllegalStateException("the subscription ended: " + cause + " " + detail);
  }
}
