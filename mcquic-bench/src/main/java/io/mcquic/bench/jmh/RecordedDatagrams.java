package io.mcquic.bench.jmh;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;

/** RecordedDatagrams on their way. Adding one copies it, as handing it to a socket does. */
final class RecordedDatagrams {
  private static final int MAX_LENGTH = 1500;

  private final List<byte[]> arrays = new ArrayList<>();
  private int[] lengths = new int[Workload.BURST];
  private int count;

  void add(byte[] data, int offset, int length) {
    if (count == arrays.size()) {
      arrays.add(new byte[MAX_LENGTH]);
      lengths = count < lengths.length ? lengths : Arrays.copyOf(lengths, 2 * count);
    }
    System.arraycopy(data, offset, arrays.get(count), 0, length);
    lengths[count++] = length;
  }

  int count() {
    return count;
  }

  byte[] array(int index) {
    return arrays.get(index);
  }

  int length(int index) {
    return lengths[index];
  }

  void countIn(Meter meter) {
    for (int i = 0; i < count; i++) {
      meter.countPacket(lengths[i]);
    }
  }

  /** Loses each datagram with a probability. The others keep their order. */
  void lose(double probability, RandomGenerator random) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
      if (random.nextDouble() >= probability) {
        Collections.swap(arrays, kept, i);
        lengths[kept++] = lengths[i];
      }
    }
    count = kept;
  }

  void clear() {
    count = 0;
  }
}
