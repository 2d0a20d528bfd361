package io.mcquic.internal.unicast.sender;

import io.mcquic.internal.kwik.core.frame.AckFrame;
import io.mcquic.internal.kwik.core.frame.Range;
import io.mcquic.internal.kwik.core.impl.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * The packet numbers received in one space, for acknowledgements and to detect duplicates. Only the
 * newest ranges are kept, so no PING is ever needed to make the peer confirm our acknowledgements.
 */
final class ReceivedPackets {
  private static final int MAX_RANGES = 64;

  /** kwik counts the packets of a range in an int. */
  private static final long MAX_RANGE_PACKETS = 1 << 30;

  /** Ascending, and never adjacent. */
  private final List<Range> ranges = new ArrayList<>();

  private long forgottenBelow;
  private long reportedBelow;

  /** Returns false for a number that was seen before, or is too old to tell. */
  boolean add(long number) {
    int above = ranges.size();
    while (above > 0 && ranges.get(above - 1).getSmallest() > number) {
      above--;
    }
    if (number < forgottenBelow || (above > 0 && ranges.get(above - 1).contains(number))) {
      return false;
    }
    long from = number;
    long to = number;
    if (above < ranges.size() && ranges.get(above).getSmallest() == number + 1) {
      to = ranges.remove(above).getLargest();
    }
    if (above > 0 && ranges.get(above - 1).getLargest() == number - 1) {
      from = ranges.remove(--above).getSmallest();
    }
    ranges.add(above, new Range(from, to));
    if (ranges.size() > MAX_RANGES) {
      forgottenBelow = ranges.remove(0).getLargest() + 1;
    }
    reportedBelow = Math.min(reportedBelow, number);
    return true;
  }

  /** The peer has seen an acknowledgement up to this number (RFC 9000, section 13.2.4). */
  void onReported(long largest) {
    reportedBelow = Math.max(reportedBelow, largest);
  }

  AckFrame toFrame(long delayNanos) {
    List<Range> newestFirst = new ArrayList<>();
    long floor =
        Math.max(reportedBelow, ranges.get(ranges.size() - 1).getLargest() - MAX_RANGE_PACKETS);
    for (int i = ranges.size() - 1; i >= 0 && ranges.get(i).getLargest() >= floor; i--) {
      newestFirst.add(
          new Range(Math.max(floor, ranges.get(i).getSmallest()), ranges.get(i).getLargest()));
    }
    int delayMillis = (int) Math.min(60_000, TimeUnit.NANOSECONDS.toMillis(delayNanos));
    return new AckFrame(Version.QUIC_version_1, newestFirst, delayMillis);
  }
}
