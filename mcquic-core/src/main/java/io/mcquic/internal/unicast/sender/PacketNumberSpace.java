package io.mcquic.internal.unicast.sender;

import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import java.security.SecureRandom;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The queues and packet numbers of one packet number space. */
final class PacketNumberSpace {
  /** Roughly what a queued frame costs beyond its bytes. */
  private static final int FRAME_OVERHEAD = 64;

  /** The most packets between two numbers that are left out, and a fourth of it the fewest. */
  private static final int SKIP_INTERVAL = 256;

  private static final SecureRandom RANDOM = new SecureRandom();

  /** A source of CRYPTO frames, which kwik cuts to fit. */
  record Cutter(Function<Integer, QuicFrame> next, Consumer<QuicFrame> onLost) {}

  final EncryptionLevel level;
  final ReceivedPackets received = new ReceivedPackets();

  /** Frames that elicit no acknowledgement, and so ignore congestion control. */
  final Queue<QuicFrame> unreliable = new ArrayDeque<>(0);

  final Queue<Cutter> crypto = new ArrayDeque<>(0);

  /** Lost frames of the {@link FrameSource}. */
  final Queue<QuicFrame> lostData = new ArrayDeque<>(0);

  /** In the order of their numbers. */
  final Deque<SentPacket> inFlight = new ArrayDeque<>(0);

  /** The latest packets that were declared lost, in the order of their numbers. */
  final Deque<SentPacket> lost = new ArrayDeque<>(0);

  private final Queue<QueuedFrame> control = new ArrayDeque<>(0);
  private long controlBytes;

  /** A number that no packet had. Only a peer that guesses acknowledges it. */
  long skipped = -1;

  private long skipAt = skipInterval();

  long nextNumber;
  long largestAcked = -1;
  long bytesInFlight;
  long lastElicitingSentAt;
  long lossTime = Long.MAX_VALUE;
  int probes;

  /** Ack-eliciting packets received since our last acknowledgement. */
  int unacknowledged;

  long lastReceivedAt;
  boolean discarded;

  PacketNumberSpace(EncryptionLevel level) {
    this.level = level;
  }

  private static int skipInterval() {
    return RANDOM.nextInt(SKIP_INTERVAL / 4, SKIP_INTERVAL);
  }

  /** Moves on to the next packet number, now and then leaving one out (RFC 9000, section 21.4). */
  void advance() {
    if (++nextNumber >= skipAt) {
      if (largestAcked > skipped) {
        skipped = nextNumber++;
      }
      skipAt = nextNumber + skipInterval();
    }
  }

  void add(QuicFrame frame, Consumer<QuicFrame> onLost) {
    if (discarded) {
      return;
    }
    if (frame.isAckEliciting()) {
      control.add(new QueuedFrame(frame, onLost));
      controlBytes += frame.getFrameLength() + FRAME_OVERHEAD;
    } else {
      unreliable.add(frame);
    }
  }

  /** The next control frame, if it fits. */
  @Nullable QueuedFrame pollControl(int maxBytes) {
    QueuedFrame next = control.peek();
    if (next == null || next.frame().getFrameLength() > maxBytes) {
      return null;
    }
    controlBytes -= next.frame().getFrameLength() + FRAME_OVERHEAD;
    return control.remove();
  }

  long controlBytes() {
    return controlBytes;
  }

  boolean hasElicitingFrames() {
    return !control.isEmpty() || !crypto.isEmpty() || !lostData.isEmpty();
  }

  boolean hasOtherFrames() {
    return unacknowledged > 0 || !unreliable.isEmpty();
  }

  /** Forgets everything that is queued or in flight. */
  void clear() {
    unreliable.clear();
    crypto.clear();
    lostData.clear();
    inFlight.clear();
    lost.clear();
    control.clear();
    controlBytes = 0;
    bytesInFlight = 0;
    lossTime = Long.MAX_VALUE;
    probes = 0;
    unacknowledged = 0;
  }
}
