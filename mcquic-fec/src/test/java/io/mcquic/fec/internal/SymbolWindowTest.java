package io.mcquic.fec.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.Arrays;
import java.util.Random;
import java.util.TreeMap;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class SymbolWindowTest {
  private final SymbolWindow window = new SymbolWindow(100);

  @Property(seed = "2", tries = 60)
  void behavesLikeASortedMap(@ForAll long seed) {
    var random = new Random(seed);
    var ring = new SymbolWindow(100);
    var model = new TreeMap<Long, Integer>();
    for (int step = 1; step < 600; step++) {
      long id = ring.start() + random.nextInt(step * 2);
      switch (random.nextInt(20)) {
        case 0 -> {
          long start = ring.start() + (random.nextInt(20) == 0 ? 1L << 50 : random.nextInt(150));
          ring.advanceTo(start);
          model.headMap(start).clear();
        }
        case 1, 2, 3 -> {
          ring.remove(id);
          model.remove(id);
        }
        default -> {
          int length = 1 + random.nextInt(100);
          // The headroom and all of the symbol are the caller's to write.
          Arrays.fill(
              ring.put(id, length),
              ring.offset(id) - SymbolWindow.HEADROOM,
              ring.offset(id) + 100,
              (byte) length);
          model.put(id, length);
        }
      }
      long block = id / 64 - 2 + random.nextInt(40);
      long mask = 0;
      for (long held : model.subMap(block * 64, block * 64 + 64).keySet()) {
        mask |= 1L << (held % 64);
      }
      assertThat(ring.presentMask(block)).isEqualTo(mask);
      assertThat(ring.contains(id)).isEqualTo(model.containsKey(id));
      assertThat(ring.size()).isEqualTo(model.size());
    }
    model.forEach(
        (id, length) -> {
          assertThat(ring.length(id)).isEqualTo(length);
          assertThat(Arrays.copyOfRange(ring.array(id), ring.offset(id), ring.offset(id) + 100))
              .containsOnly(length);
        });
  }

  @Test
  void puttingAgainKeepsTheContent() {
    window.put(5, 50)[window.offset(5) + 49] = 9;

    assertThat(window.put(5, 10)[window.offset(5) + 49]).isEqualTo((byte) 9);
    assertThat(window.length(5)).isEqualTo(10);
    assertThat(window.size()).isEqualTo(1);
  }

  @Test
  void reusesTheArrayFreedLast() {
    window.put(0, 1);
    byte[] last = window.put(64, 1);
    window.advanceTo(1L << 60);

    assertThat(window.put(1L << 60, 1)).isSameAs(last);
  }

  @Test
  void neverMovesBack() {
    window.advanceTo(70);
    window.advanceTo(3);

    assertThat(window.start()).isEqualTo(70);
  }

  @Test
  void refusesMisuse() {
    window.advanceTo(70);

    assertThatIllegalArgumentException().isThrownBy(() -> window.put(69, 1));
    assertThatIllegalArgumentException().isThrownBy(() -> window.put(70, 101));
    assertThatIllegalArgumentException().isThrownBy(() -> window.put(Long.MAX_VALUE, 1));
    assertThatIllegalArgumentException().isThrownBy(() -> window.array(70));
  }
}
