package io.mcquic.bench.jmh;

import java.util.Locale;

/** The end of a transfer that a figure belongs to. */
enum Side {
  SEND,
  RECEIVE;

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
