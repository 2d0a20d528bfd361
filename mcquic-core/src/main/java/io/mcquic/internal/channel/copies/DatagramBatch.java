package io.mcquic.internal.channel.copies;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Datagrams that go to several addresses, all to one and then all to the next. */
public final class DatagramBatch {
  private byte[] data = new byte[0];
  private int[] ends = new int[1];
  private int count;

  public int count() {
    return count;
  }

  public int bytes() {
    return count == 0 ? 0 : ends[count - 1];
  }

  public void clear() {
    count = 0;
  }

  public void add(byte[] datagram, int offset, int length) {
    int at = append(length);
    System.arraycopy(datagram, offset, data, at, length);
  }

  /** Copies what remains of a buffer. */
  public void add(ByteBuffer datagram) {
    int at = append(datagram.remaining());
    datagram.get(datagram.position(), data, at, datagram.remaining());
  }

  private int append(int length) {
    int at = bytes();
    if (at + length > data.length) {
      data = Arrays.copyOf(data, 2 * (at + length));
    }
    if (count == ends.length) {
      ends = Arrays.copyOf(ends, 2 * count);
    }
    ends[count++] = at + length;
    return at;
  }

  /** Gives the content to another batch, and takes that one's room. */
  public void moveTo(DatagramBatch other) {
    byte[] spareData = other.data;
    int[] spareEnds = other.ends;
    other.data = data;
    other.ends = ends;
    other.count = count;
    data = spareData;
    ends = spareEnds;
    count = 0;
  }

  public void sendTo(DatagramOutlet outlet, InetSocketAddress to) {
    for (int i = 0, start = 0; i < count; start = ends[i++]) {
      outlet.send(data, start, ends[i] - start, to);
    }
  }
}
