package io.mcquic.examples.internal.console;

import io.mcquic.ChannelStats;
import io.mcquic.SubscriptionStats;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** A command's final statistics, as a JSON object. For one thread. */
public final class Report {
  private final Map<String, String> fields = new LinkedHashMap<>();

  public Report put(String name, long value) {
    return field(name, Long.toString(value));
  }

  public Report put(String name, double value) {
    return field(name, BigDecimal.valueOf(Math.round(value * 10_000), 4).toPlainString());
  }

  public Report put(String name, boolean value) {
    return field(name, Boolean.toString(value));
  }

  public Report put(String name, String value) {
    return field(
        name, '"' + Text.printable(value.replace("\\", "\\\\").replace("\"", "\\\"")) + '"');
  }

  public Report put(String name, Enum<?> value) {
    return put(name, value.name().toLowerCase(Locale.ROOT));
  }

  public Report put(String name, List<Report> values) {
    return field(
        name, values.stream().map(Report::toString).collect(Collectors.joining(",", "[", "]")));
  }

  /** Adds what a sender's channel counted. */
  public Report add(ChannelStats stats) {
    return put("auth", stats.authentication())
        .put("multicastPackets", stats.multicastPackets())
        .put("multicastBytes", stats.multicastBytes())
        .put("repairPackets", stats.repairPackets())
        .put("unicastBytes", stats.unicastBytes())
        .put("copiedBytes", stats.copiedBytes())
        .put("nacks", stats.nacks())
        .put("keyRotations", stats.keyNumber());
  }

  /** Adds what a receiver's subscriptions counted. The last one gives the path. */
  public Report add(List<SubscriptionStats> all) {
    if (all.isEmpty()) {
      return this;
    }
    SubscriptionStats last = all.get(all.size() - 1);
    return put("path", last.path())
        .put("delivery", last.delivery())
        .put("unicastReason", last.unicastReason())
        .put("multicastBytes", all.stream().mapToLong(SubscriptionStats::multicastBytes).sum())
        .put("unicastBytes", all.stream().mapToLong(SubscriptionStats::unicastBytes).sum())
        .put("copiedBytes", all.stream().mapToLong(SubscriptionStats::copiedBytes).sum())
        .put("forwardedBytes", all.stream().mapToLong(SubscriptionStats::forwardedBytes).sum())
        .put("repairedPackets", all.stream().mapToLong(SubscriptionStats::repairedPackets).sum())
        .put("nacks", all.stream().mapToLong(SubscriptionStats::nacks).sum())
        .put("loss", last.loss());
  }

  private Report field(String name, String json) {
    fields.put(name, json);
    return this;
  }

  @Override
  public String toString() {
    return fields.entrySet().stream()
        .map(field -> '"' + field.getKey() + "\":" + field.getValue())
        .collect(Collectors.joining(",", "{", "}"));
  }
}
