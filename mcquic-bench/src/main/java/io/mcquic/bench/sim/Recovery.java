package io.mcquic.bench.sim;

import io.mcquic.internal.channel.Time;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/** The loss detection and NewReno congestion control of one sender (RFC 9002), without pacing. */
final class Recovery {
  static final long MAX_ACK_DELAY = 25 * Time.MILLI;
  private static final int PACKET_THRESHOLD = 3;

  private record Sent(long at, int bytes, List<byte[]> frames) {}

  private final int packetSize;
  private final boolean limited;
  private final Consumer<List<byte[]>> resend;
  private final TreeMap<Integer, Sent> inFlight = new TreeMap<>();
  private long bytesInFlight;
  private double window;
  private double threshold = Double.MAX_VALUE;
  private long recoveryStart = -1;
  private long smoothedRtt;
  private long rttVariation;
  private long latestRtt;
  private int largestAcked = -1;
  private long lastSentAt;
  private int probes;

  Recovery(int packetSize, boolean limited, long rtt, Consumer<List<byte[]>> resend) {
    this.packetSize = packetSize;
    this.limited = limited;
    this.resend = resend;
    window = 10.0 * packetSize;
    smoothedRtt = latestRtt = rtt;
    rttVariation = rtt / 2;
  }

  boolean hasRoom() {
    return !limited || bytesInFlight < window;
  }

  void onSent(int number, int bytes, List<byte[]> frames, long now) {
    inFlight.put(number, new Sent(now, bytes, frames));
    bytesInFlight += bytes;
    lastSentAt = now;
  }

  void onAck(BitSet received, int largest, long ackDelay, long now) {
    largestAcked = Math.max(largestAcked, largest);
    boolean windowUsed = 2 * bytesInFlight >= window;
    var each = inFlight.headMap(largest, true).entrySet().iterator();
    while (each.hasNext()) {
      Map.Entry<Integer, Sent> entry = each.next();
      int number = entry.getKey();
      Sent sent = entry.getValue();
      if (received.get(number)) {
        each.remove();
        bytesInFlight -= sent.bytes();
        probes = 0;
        if (number == largest) {
          sampleRtt(now - sent.at() - ackDelay);
        }
        if (windowUsed && sent.at() > recoveryStart) {
          window += window < threshold ? sent.bytes() : packetSize * (sent.bytes() / window);
        }
      }
    }
    detectLosses(now);
  }

  private void sampleRtt(long rtt) {
    latestRtt = rtt;
    rttVariation += (Math.abs(smoothedRtt - rtt) - rttVariation) / 4;
    smoothedRtt += (rtt - smoothedRtt) / 8;
  }

  private void detectLosses(long now) {
    while (isOvertaken()
        && (inFlight.firstKey() <= largestAcked - PACKET_THRESHOLD || now >= deadline())) {
      Sent lost = inFlight.pollFirstEntry().getValue();
      bytesInFlight -= lost.bytes();
      resend.accept(lost.frames());
      if (lost.at() > recoveryStart) {
        recoveryStart = now;
        window = threshold = Math.max(2.0 * packetSize, window / 2);
      }
    }
  }

  private boolean isOvertaken() {
    return !inFlight.isEmpty() && inFlight.firstKey() < largestAcked;
  }

  long deadline() {
    if (isOvertaken()) {
      long patience = Math.max(Time.MILLI, Math.max(smoothedRtt, latestRtt) * 9 / 8);
      return inFlight.firstEntry().getValue().at() + patience;
    }
    long timeout = smoothedRtt + Math.max(Time.MILLI, 4 * rttVariation) + MAX_ACK_DELAY;
    return inFlight.isEmpty() ? Time.NEVER : lastSentAt + (timeout << Math.min(16, probes));
  }

  /** Acts on the timer, and returns whether a probe must be sent whatever the window. */
  boolean onTimer(long now) {
    detectLosses(now);
    if (now < deadline()) {
      return false;
    }
    probes++;
    resend.accept(inFlight.firstEntry().getValue().frames());
    return true;
  }
}
