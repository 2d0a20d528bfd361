package io.mcquic.internal.unicast.transport;

import java.util.ArrayList;
import java.util.List;

/** An ack-eliciting packet in flight. */
final class SentPacket {
  final long number;
  final List<Outgoing> frames = new ArrayList<>(2);
  long sentAt;
  int bytes;

  /** The largest number that this packet acknowledged, or -1. */
  long acknowledges = -1;

  SentPacket(long number) {
    this.number = number;
  }

  /** Hands the frames back to be sent again, which happens at most once. */
  void requeue() {
    frames.forEach(outgoing -> outgoing.onLost().accept(outgoing.frame()));
    frames.clear();
  }
}
