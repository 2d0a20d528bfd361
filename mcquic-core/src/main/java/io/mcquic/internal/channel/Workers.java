package io.mcquic.internal.channel;

import java.util.function.IntConsumer;

/** Runs independent steps, perhaps on several threads, and returns when all are done. */
@FunctionalInterface
public interface Workers {
  Workers INLINE =
      (count, step) -> {
        for (int i = 0; i < count; i++) {
          step.accept(i);
        }
      };

  void forEach(int count, IntConsumer step);
}
