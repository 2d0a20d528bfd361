package io.mcquic.bench.jmh;

import java.util.Locale;

/** The end of a transfer that a figure belongs to. */
enum Side {
  SEND,
  RECEIVE;

  double pick(double send, double receive) {
    return this == SEND ? send : receive;
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
