package io.mcquic.examples.internal.command;

import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;

/** Where data comes from or goes to: a path, {@code -} or {@code udp://IP:PORT}. */
final class DataPlace {
  /** A kind of data. Its channel has a name of its own, so a link tells what it is for. */
  enum Kind {
    FILES("files", "files: give --out DIR"),
    PIPE("pipe", "a pipe: give --out -"),
    RELAY("relay", "live datagrams: give --out udp://IP:PORT");

    private final String channel;
    private final String advice;

    Kind(String channel, String advice) {
      this.channel = channel;
      this.advice = advice;
    }

    String channel() {
      return channel;
    }

    String advice() {
      return advice;
    }
  }

  private DataPlace() {}

  static Kind kindOf(String place) throws Problem {
    Form.require(!place.isEmpty(), "a path is empty: write . for the current folder");
    if (UdpUrls.isOne(place)) {
      return Kind.RELAY;
    }
    Form.require(
        !place.matches("(?s)[A-Za-z]{2,}://.*"),
        "of addresses, only udp:// and rtp:// are understood");
    return place.equals("-") ? Kind.PIPE : Kind.FILES;
  }

  /** A program that embeds the library names its transfers as it likes. */
  static Kind kindOn(String channel, Kind wanted) throws Problem {
    for (Kind kind : Kind.values()) {
      if (kind.channel.equals(channel)) {
        return kind;
      }
    }
    if (wanted != Kind.RELAY) {
      return wanted;
    }
    throw new Problem(
        Exit.USAGE, "the link is for the channel '" + channel + "', which is none of mcquic send");
  }
}
