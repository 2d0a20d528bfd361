package io.mcquic.metrics.internal;

import io.mcquic.Channel;
import io.mcquic.Event;
import io.mcquic.Forwarder;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.Subscription;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.function.Supplier;

/** Follows the subjects of one server or client, as they come and go. Thread-safe. */
public final class Watch {
  /** Hears of subjects, one call at a time. */
  @FunctionalInterface
  public interface Observer {
    /** Takes a new subject, and returns what to run when it has gone. */
    Runnable onSubject(Subject<?> subject);
  }

  private record Entry(Subject<?> subject, Runnable onGone) {}

  private final Observer observer;
  private final List<Runnable> listeners = new ArrayList<>();
  private final Map<Object, Entry> entries = new HashMap<>();
  private final Map<Map<String, String>, LongAdder> events = new HashMap<>();
  private Runnable refresh = () -> {};
  private boolean closed;

  private Watch(Observer observer) {
    this.observer = observer;
  }

  public static Watch of(McquicServer server, Observer observer) {
    Watch watch = new Watch(observer);
    synchronized (watch) {
      watch.add(server, new Subject<>(Figures.SERVER, Map.of(), server::stats));
      watch.refresh =
          () ->
              watch.match(
                  Channel.class,
                  server.channels(),
                  channel ->
                      new Subject<>(
                          Figures.CHANNEL, Map.of("channel", channel.name()), channel::stats));
      watch.listeners.add(
          server.addEventListener(event -> watch.count(Figures.SERVER_EVENTS, event)));
      watch.listeners.add(server.onChannelsChanged(watch::update));
      watch.update();
    }
    return watch;
  }

  public static Watch of(McquicClient client, Observer observer) {
    Watch watch = new Watch(observer);
    synchronized (watch) {
      watch.refresh =
          () -> {
            watch.match(
                Subscription.class,
                client.subscriptions(),
                each -> watch.indexed(Figures.SUBSCRIPTION, each.channel(), each::stats));
            watch.match(
                Forwarder.class,
                client.forwarders(),
                each -> watch.indexed(Figures.FORWARDER, each.channel(), () -> each));
          };
      watch.listeners.add(
          client.addEventListener(event -> watch.count(Figures.CLIENT_EVENTS, event)));
      watch.listeners.add(client.onSubscriptionsChanged(watch::update));
      watch.update();
    }
    return watch;
  }

  /** Returns the present subjects, even those of which no callback has told yet. */
  public synchronized List<Subject<?>> subjects() {
    update();
    return entries.values().stream().<Subject<?>>map(Entry::subject).toList();
  }

  /** Stops listening, and lets all subjects go. */
  public synchronized void close() {
    closed = true;
    listeners.forEach(Runnable::run);
    listeners.clear();
    entries.values().forEach(entry -> entry.onGone().run());
    entries.clear();
  }

  private synchronized void update() {
    if (!closed) {
      refresh.run();
    }
  }

  /** Those that have gone go first, since a new one may have the same tags. */
  private <T> void match(Class<T> type, List<T> present, Function<T, Subject<?>> describe) {
    Set<Object> staying = new HashSet<>(present);
    for (var each = entries.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<Object, Entry> known = each.next();
      if (type.isInstance(known.getKey()) && !staying.contains(known.getKey())) {
        known.getValue().onGone().run();
        each.remove();
      }
    }
    for (T each : present) {
      if (!entries.containsKey(each)) {
        add(each, describe.apply(each));
      }
    }
  }

  /** A client can be in one channel several times. Each takes the lowest index that is free. */
  private <S> Subject<S> indexed(List<Figure<S>> figures, String channel, Supplier<S> stats) {
    for (int index = 0; ; index++) {
      Map<String, String> tags = Map.of("channel", channel, "index", Integer.toString(index));
      if (entries.values().stream()
          .map(Entry::subject)
          .noneMatch(other -> other.tags().equals(tags) && other.figures().equals(figures))) {
        return new Subject<>(figures, tags, stats);
      }
    }
  }

  private synchronized void count(List<Figure<LongAdder>> figures, Event event) {
    if (closed) {
      return;
    }
    Map<String, String> tags =
        Map.of("kind", Figure.word(event.kind()), "reason", Figure.word(event.reason()));
    LongAdder count = events.computeIfAbsent(tags, unused -> new LongAdder());
    count.increment();
    if (!entries.containsKey(tags)) {
      add(tags, new Subject<>(figures, tags, () -> count));
    }
  }

  private void add(Object key, Subject<?> subject) {
    entries.put(key, new Entry(subject, observer.onSubject(subject)));
  }
}
