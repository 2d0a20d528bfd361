package io.mcquic.internal.unicast.sender;

import io.mcquic.internal.kwik.core.frame.PingFrame;
import java.util.ArrayList;
import java.util.List;

/** An ack-eliciting packet in flight. */
final class SentPacket {
  final long number;
  final List<QueuedFrame> frames = new ArrayList<>(2);
  long sentAt;
  int bytes;

  /** The largest number that this packet acknowledged, or -1. */
  long acknowledges = -1;

  SentPacket(long number) {
    this.number = number;
  }

  /** Whether losing this packet would lose more than a PING. */
  boolean hasContent() {
    return frames.size() > 1
        || (frames.size() == 1 && !(frames.get(0).frame() instanceof PingFrame));
  }

  /** Hands the frames back to be sent again, which happens at most once. */
  void requeue() {
    frames.forEach(outgoing -> outgoing.onLost().accept(outgoing.frame()));
    frames.clear();
  }
}
