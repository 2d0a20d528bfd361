package io.mcquic.fec.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.LongPredicate;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class RepairTest {
  private static final int SIZE = 45;

  private final SymbolWindow sent = new SymbolWindow(SIZE);
  private final RepairEncoder encoder = new RepairEncoder(SIZE);

  /** A window that lacks some of the symbols sent, and its decoder. */
  private final class Receiver {
    final SymbolWindow window = new SymbolWindow(SIZE);
    final RepairDecoder decoder;

    Receiver(int maxRepairs, LongPredicate lost) {
      decoder = new RepairDecoder(window, SIZE, maxRepairs);
      window.advanceTo(sent.start());
      for (long id = sent.start(); sent.contains(id); id++) {
        if (!lost.test(id)) {
          arrive(id);
        }
      }
    }

    void arrive(long id) {
      System.arraycopy(
          sent.array(id),
          sent.offset(id),
          window.put(id, sent.length(id)),
          window.offset(id),
          SIZE);
    }

    boolean repair(long first, int count, int row) {
      byte[] packet = new byte[SIZE + 5];
      int length = encoder.encode(sent, first, count, row, packet, 5);
      return decoder.addRepair(first, count, row, packet, 5, length);
    }

    void assertHas(long id) {
      assertThat(window.length(id)).isGreaterThanOrEqualTo(sent.length(id));
      assertThat(padded(window, id)).isEqualTo(padded(sent, id));
    }
  }

  private static byte[] padded(SymbolWindow window, long id) {
    return Arrays.copyOf(
        Arrays.copyOfRange(
            window.array(id), window.offset(id), window.offset(id) + window.length(id)),
        SIZE);
  }

  private Random send(long seed, long first, int count) {
    var random = new Random(seed);
    sent.advanceTo(Math.max(first, sent.start()));
    for (long id = first; id < first + count; id++) {
      int length = random.nextInt(SIZE + 1);
      byte[] content = new byte[SIZE];
      random.nextBytes(content);
      System.arraycopy(content, 0, sent.put(id, length), sent.offset(id), SIZE);
    }
    return random;
  }

  @Test
  void encodesAWorkedExample() {
    System.arraycopy(new byte[] {1, 2, 3}, 0, sent.put(65, 3), sent.offset(65), 3);
    System.arraycopy(new byte[] {(byte) 0x80, 1}, 0, sent.put(66, 2), sent.offset(66), 2);
    byte[] repair = new byte[3];

    // Row 2 has the coefficients 4 and 16 there, and 16 * 0x80 = alpha^11 = 0xe8.
    assertThat(encoder.encode(sent, 65, 2, 2, repair, 0)).isEqualTo(3);
    assertThat(repair).containsExactly(0xec, 0x18, 0x0c);
  }

  @Property(seed = "3", tries = 100)
  void encodesByTheDefinition(@ForAll long seed, @ForAll @IntRange(max = 254) int row) {
    Random random = send(seed, 1L << 60, 64);
    long first = sent.start() + random.nextInt(64);
    int count = 1 + random.nextInt(64 - (int) (first % 64));
    byte[] expected = new byte[SIZE];
    int longest = 0;
    for (long id = first; id < first + count; id++) {
      Reference.multiplyAdd(expected, padded(sent, id), Reference.coefficient(row, id));
      longest = Math.max(longest, sent.length(id));
    }
    byte[] repair = new byte[SIZE];

    assertThat(encoder.encode(sent, first, count, row, repair, 0)).isEqualTo(longest);
    assertThat(repair).isEqualTo(expected);
  }

  @Test
  void refusesToEncodeAcrossBlocksOrGaps() {
    send(1, 0, 100);
    byte[] out = new byte[SIZE];

    assertThatIllegalArgumentException().isThrownBy(() -> encoder.encode(sent, 60, 5, 0, out, 0));
    assertThatIllegalArgumentException().isThrownBy(() -> encoder.encode(sent, 99, 2, 0, out, 0));
    assertThatIllegalArgumentException().isThrownBy(() -> encoder.encode(sent, 0, 2, 255, out, 0));
  }

  @Property(seed = "4", tries = 6)
  void mendsALargeWindowWithLosses255ApartAndLostRepairs(
      @ForAll long seed, @ForAll @IntRange(max = 30) int percent) {
    int blocks = 200;
    Random random = send(seed, 0, blocks * 64);
    var receiver = new Receiver(10_000, id -> id % 255 == 7 || random.nextInt(100) < percent);
    for (int row = 0; row < 255 && receiver.window.size() < sent.size(); row++) {
      for (int block = 0; block < blocks; block++) {
        if (receiver.decoder.needed(block, -1L) > 0 && random.nextInt(3) > 0) {
          receiver.repair(block * 64L, 64, row);
          receiver.decoder.recover(block);
        }
      }
    }
    for (long id = 0; id < sent.size(); id++) {
      receiver.assertHas(id);
    }
    assertThat(receiver.decoder.size()).isZero();
  }

  @Property(seed = "5", tries = 40)
  void anyConsecutiveRowsMendAsManyLosses(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 64) int losses) {
    Random random = send(seed, 0, 64);
    var receiver = new Receiver(64, id -> false);
    while (receiver.window.size() > 64 - losses) {
      receiver.window.remove(random.nextInt(64));
    }
    long missing = ~receiver.window.presentMask(0);
    int firstRow = random.nextInt(255);
    for (int i = 0; i < losses; i++) {
      assertThat(receiver.decoder.needed(0, missing)).isEqualTo(losses - i);
      assertThat(receiver.repair(0, 64, (firstRow + i) % 255)).isTrue();
    }

    assertThat(receiver.decoder.recover(0)).isEqualTo(missing);
    for (long id = 0; id < 64; id++) {
      receiver.assertHas(id);
    }
  }

  @Property(seed = "6", tries = 150)
  void recoversExactlyWhatTheRankDetermines(@ForAll long seed) {
    Random random = send(seed, 0, 64);
    var receiver = new Receiver(64, id -> random.nextInt(8) == 0);
    List<byte[]> rows = new ArrayList<>();
    for (int step = 0; step < 12; step++) {
      long absent = ~receiver.window.presentMask(0);
      if (absent != 0 && random.nextInt(5) == 0) {
        receiver.arrive(Long.numberOfTrailingZeros(absent));
        absent &= absent - 1;
      } else {
        int first = random.nextBoolean() ? 0 : random.nextInt(64);
        int count = 1 + random.nextInt(64 - first);
        // Powers of alpha^17 and alpha^51 repeat soon, so these rows are often dependent.
        int row = 17 * random.nextInt(15);
        byte[] coefficients = new byte[64];
        for (int id = first; id < first + count; id++) {
          coefficients[id] = (byte) Reference.coefficient(row, id);
        }
        int before = Reference.rank(rows, absent);
        rows.add(coefficients);
        assertThat(receiver.repair(first, count, row))
            .isEqualTo(Reference.rank(rows, absent) > before);
      }
      int rank = Reference.rank(rows, absent);
      long determined = 0;
      for (long rest = absent; rest != 0; rest &= rest - 1) {
        if (Reference.rank(rows, absent & ~Long.lowestOneBit(rest)) < rank) {
          determined |= Long.lowestOneBit(rest);
        }
      }

      assertThat(receiver.decoder.needed(0, absent)).isEqualTo(Long.bitCount(absent) - rank);
      assertThat(receiver.decoder.recover(0)).isEqualTo(determined);
      assertThat(receiver.decoder.size()).isEqualTo(rank - Long.bitCount(determined));
      for (; determined != 0; determined &= determined - 1) {
        receiver.assertHas(Long.numberOfTrailingZeros(determined));
      }
    }
  }

  @Test
  void asksForMoreWhenRowsAreSingular() {
    send(1, 0, 64);
    var receiver = new Receiver(64, id -> id == 0 || id == 3);

    // Row 85 has the coefficient alpha^255 = 1 at symbol 3, as row 0 has.
    assertThat(receiver.repair(0, 64, 0)).isTrue();
    assertThat(receiver.repair(0, 64, 85)).isFalse();
    assertThat(receiver.decoder.needed(0, 0b1001)).isEqualTo(1);
    assertThat(receiver.decoder.needed(0, 0b0001)).isEqualTo(1);
    assertThat(receiver.repair(0, 64, 86)).isTrue();
    assertThat(receiver.decoder.recover(0)).isEqualTo(0b1001);
  }

  @Test
  void oneRepairMendsADifferentLossAtEachReceiver() {
    send(1, 64, 64);
    for (long id = 64; id < 128; id++) {
      long lost = id;
      var receiver = new Receiver(1, other -> other == lost);

      assertThat(receiver.repair(64, 64, 9)).isTrue();
      assertThat(receiver.decoder.recover(1)).isEqualTo(1L << (lost - 64));
      receiver.assertHas(lost);
    }
  }

  @Test
  void theHighestBlockGivesWayWhenFull() {
    send(1, 0, 3 * 64);
    var receiver = new Receiver(2, id -> id % 64 < 2);
    receiver.repair(64, 64, 0);
    receiver.repair(64, 64, 1);

    assertThat(receiver.repair(128, 64, 0)).isFalse();
    assertThat(receiver.repair(0, 64, 0)).isTrue();
    assertThat(receiver.repair(0, 64, 0)).isFalse();
    assertThat(receiver.decoder.size()).isEqualTo(2);
    assertThat(receiver.decoder.recover(1)).isZero();
    assertThat(receiver.decoder.needed(1, 0b11)).isEqualTo(1);
    assertThat(receiver.repair(0, 64, 1)).isTrue();
    assertThat(receiver.decoder.needed(1, 0b11)).isEqualTo(2);
    assertThat(receiver.decoder.recover(0)).isEqualTo(0b11);
    receiver.assertHas(1);
  }

  @Test
  void dropsRepairsThatStartBelowTheWindow() {
    send(1, 0, 3 * 64);
    var receiver = new Receiver(9, id -> id % 64 > 60);
    receiver.repair(0, 64, 0);
    receiver.repair(64, 64, 0);
    receiver.repair(70, 58, 1);
    receiver.repair(128, 64, 0);

    receiver.decoder.discardBelow(70);
    assertThat(receiver.decoder.size()).isEqualTo(2);
    receiver.window.advanceTo(71);
    assertThat(receiver.repair(70, 58, 2)).isFalse();
    assertThat(receiver.decoder.recover(1)).isZero();
    assertThat(receiver.decoder.size()).isEqualTo(1);
    receiver.decoder.clear();
    assertThat(receiver.decoder.size()).isZero();
    assertThat(receiver.decoder.needed(2, -1L)).isEqualTo(3);
  }

  @Property(seed = "7", tries = 100)
  void survivesHostileRepairsWithinItsBound(@ForAll long seed) {
    var random = new Random(seed);
    var window = new SymbolWindow(SIZE);
    int maxRepairs = random.nextInt(80);
    var decoder = new RepairDecoder(window, SIZE, maxRepairs);
    byte[] junk = new byte[SIZE + 3];
    for (int step = 0; step < 1000; step++) {
      long id = window.start() + random.nextInt(200);
      switch (random.nextInt(30)) {
        case 0 -> window.advanceTo(window.start() + random.nextInt(30));
        case 1 -> decoder.discardBelow(id - 150);
        case 2, 3 -> window.remove(id);
        case 4, 5, 6 -> window.put(id, random.nextInt(SIZE + 1));
        default -> {
          random.nextBytes(junk);
          int count = random.nextInt(-2, 70);
          decoder.addRepair(
              id - 20, count, random.nextInt(-2, 258), junk, 0, random.nextInt(-1, SIZE + 4));
        }
      }
      long before = window.presentMask(id / 64);
      long recovered = decoder.recover(id / 64);

      assertThat(window.presentMask(id / 64) ^ before).isEqualTo(recovered);
      assertThat(decoder.needed(id / 64, random.nextLong())).isBetween(0, 64);
      assertThat(decoder.size()).isBetween(0, maxRepairs);
    }
  }
}
