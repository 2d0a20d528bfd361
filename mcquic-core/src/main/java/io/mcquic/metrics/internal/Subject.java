package io.mcquic.metrics.internal;

import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;

/**
 * Something that has figures: a server, a channel, a subscription, a forwarder or a kind of event.
 *
 * @param <S> its statistics
 */
public record Subject<S>(List<Figure<S>> figures, Map<String, String> tags, Supplier<S> stats) {
  /** Returns its own tags together with a figure's. */
  public SortedMap<String, String> tagsOf(Figure<S> figure) {
    SortedMap<String, String> all = new TreeMap<>(tags);
    all.putAll(figure.tags());
    return all;
  }
}
