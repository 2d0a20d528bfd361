package io.mcquic.internal.unicast.sender;

import io.mcquic.internal.kwik.core.frame.PingFrame;
import io.mcquic.internal.unicast.frame.Acknowledgeable;
import java.util.ArrayList;
import java.util.List;

/** An ack-eliciting packet in flight. */
final class SentPacket {
  final long number;
  final List<QueuedFrame> frames = new ArrayList<>(2);
  long sentAt;
  int bytes;

  /** The packets that followed it directly in its burst, and were acknowledged while it was not. */
  int survivors;

  /** It tries a larger size, so its loss is no sign of congestion. */
  boolean mtuProbe;

  /** When it was declared lost, if congestion control held that against the path; else -1. */
  long lostAt = -1;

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

  void onAcknowledged() {
    for (QueuedFrame sent : frames) {
      if (sent.frame() instanceof Acknowledgeable frame) {
        frame.onAcknowledged();
      }
    }
  }
}
