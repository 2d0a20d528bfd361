package io.mcquic.bench.sim;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSnapshot;
import io.mcquic.internal.channel.source.membership.PeerBudget;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A run that a seed makes up, in which a minority of peers misbehave. It throws unless the honest
 * members get every message at four fifths of their rate, receipts are true, and the source's
 * memory and work are bounded. The promise is in docs/security.md.
 */
public final class MinorityScenario {
  /** The seconds that a peer may cost once: by its reports, and by filling the window. */
  private static final double GRACE = 0.6;

  private static final double WINDOW_GRACE = 7;
  private static final int MESSAGE = 5000;

  /** One run in so many is long enough to outlast every grace. */
  private static final int LONG_RUNS = 100;

  private final SplittableRandom random;
  private final Simulation simulation;
  private final SourceHost source;
  private final double rate;
  private final double loss;
  private final int messages;
  private final List<ReceiverHost> honest = new ArrayList<>();
  private final List<Misbehaviour> faults = new ArrayList<>();
  private double grace;

  private MinorityScenario(long seed, double seconds) {
    random = new SplittableRandom(seed);
    rate = pick(2, 3) * 1e6;
    loss = pick(0, 0, 1) / 100.0;
    messages = (int) (seconds * rate / 8 / MESSAGE);
    ChannelPlan plan =
        (random.nextInt(3) > 0 ? ChannelPlan.complete() : ChannelPlan.timely(2000))
            .auth(random.nextBoolean() ? AuthMethod.BATCH : AuthMethod.NONE)
            .window(pick(256, 1024))
            .maxRate(rate)
            .copies(random.nextBoolean());
    simulation = new Simulation(seed, plan, 1e9, 50 * Time.MICRO);
    source = simulation.source();
  }

  /** Runs the seeds from the first argument up to the second, and exits with 1 if any fails. */
  public static void main(String[] arguments) {
    Seeds.run("MinorityScenario", arguments, MinorityScenario::run);
  }

  /**
   * Returns the share of their rate that the honest kept, graces included.
   *
   * @throws IllegalStateException naming the seed, if a promise is broken
   */
  static double run(long seed) {
    MinorityScenario scenario = new MinorityScenario(seed, seed % LONG_RUNS == 0 ? 60 : 1.5);
    try {
      return scenario.play();
    } catch (RuntimeException e) {
      throw new IllegalStateException(
          "seed " + seed + " fails with " + scenario.faults + " on " + scenario.source.info(), e);
    }
  }

  private double play() {
    int bad = pick(1, 1, 1, 2);
    for (int i = 0; i <= bad; i++) {
      honest.add(addHost());
    }
    List<Runnable> beginnings = new ArrayList<>();
    for (int i = 0; i < bad; i++) {
      beginnings.add(addBadPeer());
    }
    simulation.settle();
    beginnings.forEach(Runnable::run);
    long start = simulation.now();

    for (int i = 0; i < messages; i++) {
      source.send(MESSAGE);
    }
    // Alone, the honest would need the time of the packets with their headers, proofs and repairs.
    double alone =
        messages
            * MESSAGE
            * 8
            * (source.info().auth() == AuthMethod.BATCH ? 1.14 : 1.1)
            * (1 + 3 * loss)
            / rate;
    long limit = (long) ((alone / 0.8 + grace + (loss > 0 ? 0.3 : 0.05)) * Time.SECOND);
    simulation.runUntil(
        () -> {
          watch();
          return honest.stream().allMatch(host -> host.inbox().delivered() == messages);
        },
        limit);
    double seconds = (double) (simulation.now() - start) / Time.SECOND;
    SourceSnapshot after = source.snapshot();
    // Each peer has a share of repairs, and the honest need few.
    double shares =
        128.0 * (simulation.receivers().size() - honest.size())
            + bad * (0.5 * after.symbols() + 20 * seconds);
    require(
        after.repairs() + after.proofsResent() <= shares + 20 + 10 * loss * after.symbols(),
        "too many repairs");
    require(
        after.nacks() <= bad * (seconds + 1) * PeerBudget.UNITS_PER_SECOND,
        "too much feedback was worked on");
    for (ReceiverHost host : honest) {
      require(
          host.end() == Cause.NONE && !source.snapshot(host).slow(),
          "an honest member was taken for slow");
    }
    return alone / seconds;
  }

  private ReceiverHost addHost() {
    Node node = simulation.root().branch(100e6, pick(50, 2000) * Time.MICRO);
    node.down().setLoss(loss);
    return simulation.addReceiver(node);
  }

  /**
   * A peer may have more memberships than all the honest together, or come back under a new name.
   */
  private Runnable addBadPeer() {
    Misbehaviour fault =
        List.of(Misbehaviour.values()).get(random.nextInt(Misbehaviour.values().length));
    faults.add(fault);
    grace += fault.holdsWindow() && !source.info().isTimely() ? WINDOW_GRACE : GRACE;
    List<ReceiverHost> hosts = new ArrayList<>();
    for (int i = random.nextInt(10) == 0 ? 4 : 1; i > 0; i--) {
      hosts.add(addHost());
      hosts.get(hosts.size() - 1).bePeerWith(hosts.get(0));
    }
    boolean comesBack = hosts.size() == 1 && random.nextInt(4) == 0;
    return () -> hosts.forEach(host -> misbehave(host, fault, comesBack));
  }

  private void misbehave(ReceiverHost host, Misbehaviour fault, boolean comesBack) {
    fault.begin(host, simulation, rate, random);
    if (comesBack) {
      simulation
          .timeline()
          .after(
              random.nextLong(200, 5000) * Time.MILLI,
              () -> {
                host.unsubscribe();
                ReceiverHost next = addHost();
                simulation.timeline().after(100 * Time.MILLI, () -> misbehave(next, fault, true));
              });
    }
  }

  private void watch() {
    ChannelInfo info = source.info();
    require(
        source.snapshot().bufferedBytes() <= (info.windowSymbols() + 260L) * info.symbolSize(),
        "the source holds too much");
    for (ReceiverHost host : honest) {
      require(host.inbox().lost() == 0, "an honest member lost a message");
      require(
          source.confirmedMessages() <= host.inbox().delivered(),
          "a receipt came before its messages");
    }
  }

  private void require(boolean holds, String fault) {
    if (!holds) {
      throw new IllegalStateException(fault + "\n" + simulation);
    }
  }

  private int pick(int... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
