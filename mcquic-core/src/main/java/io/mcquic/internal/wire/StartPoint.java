package io.mcquic.internal.wire;

import java.util.List;

/**
 * Where a subscription asks to start.
 *
 * @param otherwise where to start if that is gone
 * @param run with {@link Kind#POSITION}, the run that {@code next} counts in
 * @param next with {@link Kind#POSITION}, the first message that is wanted
 */
public record StartPoint(Kind from, Kind otherwise, long run, long next) {
  /** In the order of their code points. */
  public enum Kind {
    NOW,
    OLDEST,
    SNAPSHOT,
    /** Message 0 of the present run. */
    FIRST,
    POSITION,
    /** The subscriber would rather end. The source treats it as {@link #NOW}. */
    NOWHERE
  }

  public static final StartPoint NOW = new StartPoint(Kind.NOW, Kind.NOWHERE, 0, 0);

  private static final List<Kind> KINDS = List.of(Kind.values());

  /** Returns whether it names a message, which can be gone. */
  public boolean isExact() {
    return from == Kind.FIRST || from == Kind.POSITION;
  }

  void write(WireWriter out) {
    out.varint(KINDS.indexOf(from)).varint(KINDS.indexOf(otherwise));
    if (from == Kind.POSITION) {
      out.fixed(run, 8).counter(next);
    }
  }

  static StartPoint read(WireReader in) throws WireException {
    if (in.remaining() == 0) {
      return NOW;
    }
    Kind from = KINDS.get(in.varint(0, KINDS.size() - 1, "start"));
    Kind otherwise = KINDS.get(in.varint(0, KINDS.size() - 1, "second start"));
    return from == Kind.POSITION
        ? new StartPoint(from, otherwise, in.fixed(8), in.counter())
        : new StartPoint(from, otherwise, 0, 0);
  }
}
