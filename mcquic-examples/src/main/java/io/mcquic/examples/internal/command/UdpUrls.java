package io.mcquic.examples.internal.command;

import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.live.UdpPlace;
import io.mcquic.examples.internal.live.UdpPlace.Setting;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.TypeConversionException;

/** Reads {@code udp://} and {@code rtp://} addresses as ffmpeg and VLC write them. */
final class UdpUrls {
  private static final Pattern FORM =
      Pattern.compile(
          "(?is)(?<scheme>udp|rtp)://(?:(?<source>[^@?]*)@)?(?<address>[^?]*?)/?(?:\\?(?<options>.*))?");

  // VLC's defaults.
  private static final int UDP_PORT = 1234;
  private static final int RTP_PORT = 5004;

  /** These tell ffmpeg how to cut, queue or pace a stream. A relay passes on what comes. */
  private static final Set<String> IGNORED =
      Set.of(
          "pkt_size",
          "fifo_size",
          "overrun_nonfatal",
          "reuse",
          "reuse_socket",
          "connect",
          "timeout",
          "bitrate",
          "burst_bits",
          "rtcpport",
          "localrtcpport");

  private final List<InetAddress> sources = new ArrayList<>();
  private final List<InetAddress> blocked = new ArrayList<>();
  private final Map<Setting, Integer> settings = new EnumMap<>(Setting.class);
  private @Nullable String device;

  private UdpUrls() {}

  static boolean isOne(String text) {
    return FORM.matcher(text).matches();
  }

  static UdpPlace parse(String text) throws Problem {
    try {
      return new UdpUrls().read(text);
    } catch (TypeConversionException e) {
      throw new Problem(Exit.USAGE, String.valueOf(e.getMessage()));
    }
  }

  private UdpPlace read(String text) throws Problem {
    Matcher url = FORM.matcher(text);
    Form.require(url.matches(), "'" + text + "' is not an address such as udp://239.1.1.1:1234");
    String source = url.group("source");
    if (source != null && !source.isEmpty()) {
      sources.add(host(source));
    }
    String options = url.group("options");
    for (String option : (options == null ? "" : options).split("&", -1)) {
      if (!option.isEmpty()) {
        String[] parts = option.split("=", 2);
        apply(parts[0], parts.length > 1 ? parts[1] : "");
      }
    }
    InetSocketAddress address =
        address(
            url.group("address"),
            url.group("scheme").equalsIgnoreCase("rtp") ? RTP_PORT : UDP_PORT);
    int length = address.getAddress().getAddress().length;
    for (InetAddress sender : sources) {
      Form.require(
          !sender.isMulticastAddress() && !sender.isAnyLocalAddress(),
          sender.getHostAddress() + " cannot be a source: write udp://SOURCE@GROUP:PORT");
      Form.require(
          !address.getAddress().isMulticastAddress() || sender.getAddress().length == length,
          "a source and its group must both be IPv4, or both IPv6");
    }
    return new UdpPlace(address, List.copyOf(sources), List.copyOf(blocked), device, settings);
  }

  private void apply(String name, String value) throws Problem {
    switch (name) {
      case "sources", "block" -> {
        for (String each : value.split(",", -1)) {
          (name.equals("block") ? blocked : sources).add(host(each));
        }
      }
      case "localaddr", "miface" -> device = value;
      default -> {
        if (!IGNORED.contains(name)) {
          set(name, value);
        }
      }
    }
  }

  private void set(String name, String value) throws Problem {
    for (Setting setting : Setting.values()) {
      if (setting.name().toLowerCase(Locale.ROOT).equals(name)) {
        Form.require(
            value.matches("\\d{1,10}") && Long.parseLong(value) <= setting.max(),
            name + " is '" + value + "', but must be from 0 to " + setting.max());
        settings.put(setting, Integer.valueOf(value));
        return;
      }
    }
    throw new Problem(
        Exit.USAGE,
        "the address has the unknown option '"
            + name
            + "'; those with an effect are localaddr, miface,"
            + " sources, block, buffer_size, localport, ttl, dscp and broadcast");
  }

  private static InetSocketAddress address(String text, int defaultPort) {
    boolean hasPort = text.matches("(.*:)?\\d+") || text.matches("[^\\[].*:.*|.*]:.*|:.*");
    return Units.address(hasPort ? text : text + ":" + defaultPort);
  }

  /** VLC allows a port after a source, and makes no use of it. */
  private static InetAddress host(String text) {
    boolean bareIpv6 = text.matches("[^\\[]*:.*:.*");
    return address(bareIpv6 ? "[" + text + "]" : text, 0).getAddress();
  }
}
