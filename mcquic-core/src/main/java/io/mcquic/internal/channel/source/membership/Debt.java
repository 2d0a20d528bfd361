package io.mcquic.internal.channel.source.membership;

/** The seconds of the group's time that one peer has cost, and that have not been forgiven yet. */
final class Debt {
  /** With this much, a peer has no say in the rate, and its socket is not waited for. */
  private static final double SILENCED = 0.3;

  private static final double MOST_FOR_SLOWNESS = 1.5;

  /** Enough for a garbage collection or a busy disk. */
  private static final double MOST_FOR_PAUSES = 5;

  private double slowness;
  private double pauses;

  /** The parts that it took over from those who left before it came. */
  private double inheritedSlowness;

  private double inheritedPauses;

  /** Returns a newcomer's account, if this is that of the departed. */
  Debt inherit() {
    Debt heir = new Debt();
    heir.slowness = heir.inheritedSlowness = Math.min(slowness, MOST_FOR_SLOWNESS);
    heir.pauses = heir.inheritedPauses = Math.min(pauses, MOST_FOR_PAUSES);
    return heir;
  }

  /** Takes over what another has run up. */
  void assume(Debt departed) {
    slowness += departed.slowness - departed.inheritedSlowness;
    pauses += departed.pauses - departed.inheritedPauses;
  }

  void charge(double seconds, boolean standsStill) {
    if (standsStill) {
      pauses += seconds;
    } else {
      slowness += seconds;
    }
  }

  boolean isOwing() {
    return slowness + pauses > 0;
  }

  void forgive(double seconds) {
    double first = Math.min(seconds, slowness);
    slowness -= first;
    pauses = Math.max(0, pauses - (seconds - first));
    inheritedSlowness = Math.min(inheritedSlowness, slowness);
    inheritedPauses = Math.min(inheritedPauses, pauses);
  }

  /** Returns how much of its say it has lost, from 0 to 1. */
  double silence() {
    return Math.min(1, slowness / SILENCED);
  }

  boolean isExhausted(boolean standsStill) {
    return standsStill ? pauses > MOST_FOR_PAUSES : slowness > MOST_FOR_SLOWNESS;
  }
}
