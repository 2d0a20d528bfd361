package io.mcquic.internal.channel.receiver.packet;

/** How a packet has come. Its owner uses it again for later packets. */
public final class Arrival {
  private int length;
  private int longestDatagram;
  private boolean copied;
  private long time;

  void set(int packetLength, int datagramLength, boolean asCopy, long now) {
    length = packetLength;
    longestDatagram = datagramLength;
    copied = asCopy;
    time = now;
  }

  void set(Arrival other) {
    set(other.length, other.longestDatagram, other.copied, other.time);
  }

  /** Returns the packet's length, with any signature that follows it. */
  public int length() {
    return length;
  }

  /** Returns what it shows the path to carry, which is less if it came in fragments. */
  public int longestDatagram() {
    return longestDatagram;
  }

  public boolean isCopied() {
    return copied;
  }

  public long time() {
    return time;
  }
}
