package io.mcquic.internal.channel;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class RangeSetTest {
  @Property(seed = "1", tries = 200)
  void behavesLikeASetOfBits(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    RangeSet set = new RangeSet();
    BitSet model = new BitSet();
    for (int step = 0; step < 40; step++) {
      int start = random.nextInt(60);
      int end = start + random.nextInt(12);
      boolean add = random.nextBoolean();
      model.set(start, end, add);
      if (add) {
        set.add(start, end);
      } else {
        set.remove(start, end);
      }

      int probe = random.nextInt(75);
      int next = model.nextSetBit(probe);
      assertThat(IntStream.range(0, 75).filter(set::contains).toArray())
          .isEqualTo(model.stream().toArray());
      assertThat(set.firstFrom(probe)).isEqualTo(next < 0 ? Long.MAX_VALUE : next);
      assertThat(set.firstAbsentFrom(probe)).isEqualTo(model.nextClearBit(probe));
      assertThat(set.end()).isEqualTo(model.length());
      assertThat(set.rangeCount()).isEqualTo(model.stream().filter(i -> !model.get(i + 1)).count());
    }
  }
}
