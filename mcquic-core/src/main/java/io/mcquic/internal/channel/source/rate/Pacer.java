package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.copies.DatagramBatch;
import io.mcquic.internal.channel.source.SourceCounters;
import io.mcquic.internal.channel.source.SourceOutput;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.Fragments;
import java.net.Inet4Address;
import java.util.List;

/** The way out for every multicast datagram: counts it, and paces what follows. */
public final class Pacer {
  /** How much of the time in which nothing was sent may be made up for. */
  private static final long CATCH_UP = 4 * Time.MILLI;

  /** The same after a wait for the pacer that ended late: two ticks of the timer of Windows. */
  private static final long LATE_CATCH_UP = 32 * Time.MILLI;

  /** Ethernet, IP and UDP headers. */
  private final int framing;

  private final SourceOutput output;
  private final SourceCounters counters;
  private final Fragments.Cutter cutter;
  private final Fragments.Outlet dataPath =
      (data, offset, length) -> emit(data, offset, length, false);
  private final Trickle trickle;
  private final DatagramBatch copies = new DatagramBatch();
  private List<MemberState> copyTo = List.of();
  private boolean multicast;
  private boolean spreads;
  private int longestDatagram;
  private long unpacedBytes;
  private long readyAt;
  private long catchUp = CATCH_UP;
  private boolean awaited;

  public Pacer(ChannelInfo info, SourceOutput output, SourceCounters counters) {
    this.framing = info.source() instanceof Inet4Address ? 42 : 62;
    cutter = new Fragments.Cutter(info.channelId());
    longestDatagram = info.packetSize();
    trickle = new Trickle(framing, this::leave);
    this.output = output;
    this.counters = counters;
  }

  /** Sets where datagrams go from now on: to the group or not, and who gets copies. */
  public void route(boolean toGroup, List<MemberState> clients) {
    multicast = toGroup;
    copyTo = clients;
  }

  /** Sets the size beyond which packets are cut into fragments. */
  public void limitDatagrams(int size) {
    longestDatagram = size;
  }

  /** Sets whether the datagrams of a burst leave one by one, for a queue that cannot hold them. */
  public void spread(boolean wanted) {
    spreads = wanted;
  }

  /** Returns when the next datagram of a burst that is being spread is due. */
  public long spreadDeadline() {
    return trickle.deadline();
  }

  /** Hands over the datagrams that are due, and the copies of all since the last call. */
  public void flush(double bytesPerSecond, long now) {
    trickle.release(bytesPerSecond, now);
    if (copies.count() > 0) {
      for (MemberState client : copyTo) {
        client.unicastBytes += copies.bytes();
      }
      counters.copiedBytes += (long) copies.bytes() * copyTo.size();
      output.copy(copies, copyTo);
      copies.clear();
    }
  }

  public void send(byte[] data, int offset, int length, boolean authPath) {
    if (length > longestDatagram) {
      cutter.send(data, offset, length, longestDatagram, dataPath);
    } else {
      emit(data, offset, length, authPath);
    }
  }

  private void emit(byte[] data, int offset, int length, boolean authPath) {
    charge(length);
    if (spreads || !trickle.isEmpty()) {
      trickle.add(data, offset, length, authPath);
    } else {
      leave(data, offset, length, authPath);
    }
  }

  private void leave(byte[] data, int offset, int length, boolean authPath) {
    if (multicast) {
      output.multicast(data, offset, length, authPath);
      counters.multicastPackets++;
      counters.multicastBytes += length;
    }
    if (!copyTo.isEmpty()) {
      copies.add(data, offset, length);
    }
  }

  /** Takes a datagram's time on the wire, without sending it. */
  public void charge(int length) {
    unpacedBytes += length + framing;
  }

  /** Turns what was sent since the last call into waiting time. */
  public void pace(double bytesPerSecond, long now) {
    if (unpacedBytes > 0) {
      if (awaited) {
        catchUp = Math.max(CATCH_UP, Math.min(LATE_CATCH_UP, now - readyAt));
        awaited = false;
      }
      readyAt =
          Math.max(readyAt, now - catchUp)
              + (long) (unpacedBytes * (double) Time.SECOND / bytesPerSecond);
      unpacedBytes = 0;
    }
  }

  /**
   * The same for a heartbeat. It does not prolong a wait, or at a low rate no data would ever go.
   */
  public void paceHeartbeat(double bytesPerSecond, long now) {
    unpacedBytes = readyAt > now ? 0 : unpacedBytes;
    pace(bytesPerSecond, now);
  }

  /** Notes, at the end of a poll, whether data waits for nothing but the pacer. */
  public void onPause(boolean dataWaits, long now) {
    awaited = dataWaits && readyAt > now;
    catchUp = dataWaits ? catchUp : CATCH_UP;
  }

  public long readyAt() {
    return trickle.isEmpty() ? readyAt : Time.NEVER;
  }
}
