package io.mcquic.files.internal.format;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class RangesTest {
  @Property(tries = 200)
  void agreesWithASetOfBits(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Ranges ranges = new Ranges();
    BitSet bits = new BitSet();
    for (int step = 0; step < 100; step++) {
      int from = random.nextInt(200);
      int to = from + random.nextInt(random.nextBoolean() ? 4 : 30);
      boolean adding = random.nextBoolean();
      if (adding) {
        ranges.add(Range.between(from, to));
      } else {
        assertThat(ranges.remove(Range.between(from, to)))
            .isEqualTo(bits.get(from, to).cardinality());
      }
      bits.set(from, to, adding);

      List<Range> expected = new ArrayList<>();
      for (int at = bits.nextSetBit(0); at >= 0; at = bits.nextSetBit(bits.nextClearBit(at))) {
        expected.add(Range.between(at, bits.nextClearBit(at)));
      }
      assertThat(IntStream.range(0, ranges.count()).mapToObj(ranges::get).toList())
          .isEqualTo(expected);
      assertThat(ranges.bytes()).isEqualTo(bits.cardinality());
    }
  }
}
