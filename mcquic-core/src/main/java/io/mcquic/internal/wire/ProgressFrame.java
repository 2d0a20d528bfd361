package io.mcquic.internal.wire;

/**
 * MC_PROGRESS, or MC_CONFIRM if reliable: how far a receiver is, and how multicast reaches it.
 *
 * @param symbols it needs no symbol below this
 * @param messages its application has consumed, or been told it lost, all messages below this
 * @param lostMessages how many it has lost
 * @param nextPacket one more than the highest packet number received
 * @param packets how many multicast packets it has received
 * @param period counts the measurements; the next two fields are the latest
 * @param bytesPerSecond the rate of arrival
 * @param queueMicros the least queueing delay
 * @param bufferPackets how many packets its socket can hold
 * @param largestPacket the longest that has come by its present path
 * @param firstMissing the first message of the run that it does not have, or {@link #NONE_MISSING}
 */
public record ProgressFrame(
    boolean reliable,
    long symbols,
    long messages,
    long lostMessages,
    long nextPacket,
    long packets,
    long period,
    long bytesPerSecond,
    long queueMicros,
    long bufferPackets,
    long largestPacket,
    long firstMissing)
    implements Frame {
  public static final long NONE_MISSING = -1;

  /** As the first release sends it. */
  public ProgressFrame(
      boolean reliable,
      long symbols,
      long messages,
      long lostMessages,
      long nextPacket,
      long packets,
      long period,
      long bytesPerSecond,
      long queueMicros,
      long bufferPackets) {
    this(
        reliable,
        symbols,
        messages,
        lostMessages,
        nextPacket,
        packets,
        period,
        bytesPerSecond,
        queueMicros,
        bufferPackets,
        0,
        NONE_MISSING);
  }

  static long readFirstMissing(WireReader in) throws WireException {
    return in.remaining() > 0 ? in.counter() - 1 : NONE_MISSING;
  }

  @Override
  public int type() {
    return reliable ? FrameType.MC_CONFIRM : FrameType.MC_PROGRESS;
  }

  @Override
  public void writeFields(WireWriter out) {
    out.counter(symbols)
        .counter(messages)
        .counter(lostMessages)
        .counter(nextPacket)
        .counter(packets);
    out.counter(period).counter(bytesPerSecond).counter(queueMicros).counter(bufferPackets);
    out.counter(largestPacket).counter(firstMissing + 1);
  }

  static ProgressFrame read(WireReader in, boolean reliable) throws WireException {
    return new ProgressFrame(
        reliable,
        in.counter(),
        in.counter(),
        in.counter(),
        in.counter(),
        in.counter(),
        in.counter(),
        in.counter(),
        in.counter(),
        in.counter(),
        in.remaining() > 0 ? in.counter() : 0,
        readFirstMissing(in));
  }
}
