package io.mcquic.bench.sim;

/** Counts datagrams and their UDP payload bytes. */
public final class Traffic {
  private long packets;
  private long bytes;

  public long packets() {
    return packets;
  }

  public long bytes() {
    return bytes;
  }

  void count(int length) {
    packets++;
    bytes += length;
  }
}
