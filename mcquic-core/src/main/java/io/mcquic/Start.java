package io.mcquic;

import io.mcquic.internal.wire.StartPoint;
import io.mcquic.internal.wire.StartPoint.Kind;
import java.util.Locale;

/**
 * Where a subscription starts. One that starts in the past catches up by unicast, and then joins
 * the group with no gap and no duplicate. Immutable.
 */
public final class Start {
  private final StartPoint point;

  private Start(StartPoint point) {
    this.point = point;
  }

  /** With the next message that is sent. This is the default. */
  public static Start now() {
    return new Start(StartPoint.NOW);
  }

  /** With the oldest message that the channel keeps or has in its history; without either, now. */
  public static Start oldest() {
    return new Start(new StartPoint(Kind.OLDEST, Kind.NOWHERE, 0, 0));
  }

  /** With message 0. If that is gone, subscribing fails for {@link Reason#MESSAGE_LOST}. */
  public static Start first() {
    return new Start(new StartPoint(Kind.FIRST, Kind.NOWHERE, 0, 0));
  }

  /**
   * With the message that follows a position. If that is gone, subscribing fails for {@link
   * Reason#MESSAGE_LOST}. If the channel is in another run, or has not come so far, it fails for
   * {@link Reason#SENDER_RESTARTED}.
   */
  public static Start after(Position position) {
    return new Start(
        new StartPoint(Kind.POSITION, Kind.NOWHERE, position.run(), position.number() + 1));
  }

  /**
   * With a {@linkplain Message#isSnapshot() snapshot}, and then all that follows it. A subscription
   * that later needs what is gone gets a new snapshot. If the channel offers none, subscribing
   * fails for {@link Reason#MESSAGE_LOST}.
   */
  public static Start snapshot() {
    return new Start(new StartPoint(Kind.SNAPSHOT, Kind.SNAPSHOT, 0, 0));
  }

  /**
   * Goes on elsewhere instead of failing, both at the start and whenever the subscription needs a
   * message that is gone. The gap is reported to {@link MessageListener#onLoss}, unless a snapshot
   * stands for it.
   *
   * @param other {@link #now()}, {@link #oldest()} or {@link #snapshot()}
   * @throws IllegalArgumentException unless this is {@link #first()} or {@link #after}, and the
   *     other is not
   */
  public Start orElse(Start other) {
    if (!point.isExact() || other.point.isExact()) {
      throw new IllegalArgumentException(
          "only first() and after() can be gone, and only now(), oldest() or snapshot() can stand in");
    }
    return new Start(new StartPoint(point.from(), other.point.from(), point.run(), point.next()));
  }

  StartPoint point() {
    return point;
  }

  @Override
  public String toString() {
    String from =
        point.from() == Kind.POSITION
            ? "after " + new Position(point.run(), point.next() - 1)
            : name(point.from());
    return point.isExact() && point.otherwise() != Kind.NOWHERE
        ? from + ", or else " + name(point.otherwise())
        : from;
  }

  private static String name(Kind kind) {
    return kind.name().toLowerCase(Locale.ROOT);
  }
}
