package io.mcquic.fec.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class CombinerTest {
  @Test
  void fieldMatchesLongMultiplication() {
    for (int a = 0; a < 256; a++) {
      for (int b = 0; b < 256; b++) {
        assertThat(Gf256.multiply(a, b)).isEqualTo(Reference.multiply(a, b));
      }
    }
    for (int a = 1; a < 256; a++) {
      assertThat(Reference.multiply(a, Gf256.inverse(a))).isEqualTo(1);
    }
  }

  @Property(seed = "1", tries = 300)
  void matchesTheDefinitionForAnyLengthsAndIgnoresStaleBytes(@ForAll long seed) {
    var random = new Random(seed);
    int size = 1 + random.nextInt(random.nextBoolean() ? 24 : 300);
    var combiner = new Combiner(size);
    for (int round = 0; round < 3; round++) {
      int length = random.nextInt(size + 1);
      int coefficients = random.nextBoolean() ? 256 : 1 + random.nextInt(20);
      byte[] expected = new byte[length];
      for (int terms = random.nextInt(Combiner.MAX_TERMS + 1); terms > 0; terms--) {
        byte[] symbol = new byte[size + 9];
        int offset = random.nextInt(10);
        random.nextBytes(symbol);
        int used = random.nextBoolean() ? size : random.nextInt(size + 1);
        int coefficient = random.nextInt(coefficients);
        combiner.add(coefficient, symbol, offset, used);
        Reference.multiplyAdd(
            expected, Arrays.copyOfRange(symbol, offset, offset + used), coefficient);
      }
      byte[] out = new byte[length + 12];
      Arrays.fill(out, (byte) 7);
      byte[] framed = out.clone();
      System.arraycopy(expected, 0, framed, 3, length);

      combiner.finish(out, 3, length);

      assertThat(out).isEqualTo(framed);
    }
  }
}
