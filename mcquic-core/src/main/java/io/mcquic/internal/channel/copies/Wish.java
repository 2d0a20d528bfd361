package io.mcquic.internal.channel.copies;

import java.util.Arrays;

/** What a member asks of a forwarder. */
enum Wish {
  STOP(0),
  COPIES(1),
  /** Copies, and probes on the forwarder's group, which it has joined. */
  COPIES_AND_PROBES(2),
  /** The packets on the forwarder's group, since its probes arrive. */
  GROUP(3);

  final int code;

  Wish(int code) {
    this.code = code;
  }

  /** An unknown wish is one for copies. */
  static Wish of(int code) {
    return Arrays.stream(values()).filter(wish -> wish.code == code).findAny().orElse(COPIES);
  }
}
