package io.mcquic.internal.channel.receiver;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.channel.receiver.feedback.ArrivalMeter;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ProgressFrame;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Running totals of a receiver, which its parts add to. */
public final class ReceiverCounters {
  private final Map<Drop, Long> drops = new EnumMap<>(Drop.class);
  long messages;
  long messageBytes;
  public long lostMessages;

  /** The first message of the run that the receiver does not have. */
  public long firstMissing = ProgressFrame.NONE_MISSING;

  long multicastPackets;
  long multicastBytes;
  public long unicastBytes;
  public long copiedBytes;
  public long recoveredSymbols;
  public long nacks;
  int forwardedTo;
  long forwardedBytes;

  public void drop(Drop cause) {
    drops.merge(cause, 1L, Long::sum);
  }

  ReceiverSnapshot snapshot(
      @Nullable ControlPath control,
      boolean multicast,
      Cause unicastCause,
      Way way,
      ArrivalMeter meter,
      long lagBytes,
      long bufferedBytes,
      int largestPacket,
      long keyNumber) {

    return new ReceiverSnapshot(
        control != null,
        multicast,
        unicastCause,
        messages,
        messageBytes,
        lostMessages,
        multicastPackets,
        multicastBytes,
        unicastBytes + copiedBytes,
        recoveredSymbols,
        nacks,
        control == null ? 0 : control.rttNanos(),
        meter.loss(),
        8 * meter.bytesPerSecond(),
        lagBytes,
        bufferedBytes,
        largestPacket,
        keyNumber,
        Map.copyOf(drops),
        way,
        copiedBytes,
        forwardedTo,
        forwardedBytes);
  }
}
