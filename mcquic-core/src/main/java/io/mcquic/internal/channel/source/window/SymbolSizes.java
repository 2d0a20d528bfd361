package io.mcquic.internal.channel.source.window;

import java.util.ArrayList;
import java.util.List;

/** The room that symbols take, whose full size changes now and then. */
final class SymbolSizes {
  /** From a symbol on, which has so many bytes before it, each has a size. */
  private record Step(long symbol, long bytes, int size) {}

  private final List<Step> steps = new ArrayList<>();

  SymbolSizes(int size) {
    steps.add(new Step(0, 0, size));
  }

  void change(long fromSymbol, int size) {
    Step step = new Step(fromSymbol, bytesBefore(fromSymbol), size);
    steps.removeIf(earlier -> earlier.symbol == fromSymbol);
    steps.add(step);
  }

  void forgetBelow(long symbol) {
    while (steps.size() > 1 && steps.get(1).symbol <= symbol) {
      steps.remove(0);
    }
  }

  long bytesBefore(long symbol) {
    int i = steps.size() - 1;
    while (i > 0 && steps.get(i).symbol > symbol) {
      i--;
    }
    Step step = steps.get(i);
    return step.bytes + (symbol - step.symbol) * step.size;
  }

  /** Returns the symbol that holds the byte at a position. */
  long symbolAt(long bytes) {
    int i = steps.size() - 1;
    while (i > 0 && steps.get(i).bytes > bytes) {
      i--;
    }
    Step step = steps.get(i);
    return step.symbol + Math.floorDiv(bytes - step.bytes, step.size);
  }
}
