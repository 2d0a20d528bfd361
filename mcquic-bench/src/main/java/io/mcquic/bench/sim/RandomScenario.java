package io.mcquic.bench.sim;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/**
 * A run that a seed makes up: settings, traffic, loss, reordering, duplication, churn, new keys and
 * changes of path. It throws unless each message arrives whole and once or is reported lost, memory
 * stays bounded, and everybody comes to an end.
 */
public final class RandomScenario {
  private static final long ACTIVE = 3 * Time.SECOND;

  private final SplittableRandom random;
  private final Simulation simulation;
  private final SourceHost source;
  private final boolean followSlowest;
  private final Set<ReceiverHost> sentAway = new HashSet<>();

  private RandomScenario(long seed) {
    random = new SplittableRandom(seed);
    followSlowest = random.nextBoolean();
    ChannelPlan plan =
        (random.nextBoolean()
                ? ChannelPlan.complete()
                : ChannelPlan.timely(pick(20, 100, 350, 2000)))
            .auth(oneOf(AuthMethod.values()))
            .suite(oneOf(AeadSuite.values()))
            .packetSize(pick(576, 1200, 1400, 8952))
            .growTo(pick(0, 1472, 8952))
            .window(pick(64, 200, 1024, 16_384))
            .maxRate(pick(5, 50, 1_000_000) * 1e6)
            .keyPacketLimit(pick(1024, 1 << 23))
            .followSlowest(followSlowest)
            .copies(random.nextInt(3) > 0)
            .proactiveRepair(random.nextInt(4) == 0);
    simulation = new Simulation(seed, plan, pick(100, 1000) * 1e6, 50 * Time.MICRO);
    source = simulation.source();
  }

  /** Runs the seeds from the first argument up to the second, and exits with 1 if any fails. */
  public static void main(String[] arguments) {
    Seeds.run("RandomScenario", arguments, RandomScenario::run);
  }

  /**
   * Returns the finished run of a seed.
   *
   * @throws IllegalStateException naming the seed, if a promise is broken
   */
  static Simulation run(long seed) {
    RandomScenario scenario = new RandomScenario(seed);
    try {
      scenario.play();
      return scenario.simulation;
    } catch (RuntimeException e) {
      throw new IllegalStateException("seed " + seed + " fails on " + scenario.source.info(), e);
    }
  }

  private void play() {
    simulation.root().down().setMulticastCut(random.nextInt(3) == 0);
    if (random.nextInt(4) == 0) {
      addForwarder();
    }
    for (int i = random.nextInt(1, 5); i > 0; i--) {
      addReceiver();
    }
    for (int i = random.nextInt(1, 30); i > 0; i--) {
      simulation.timeline().at(random.nextLong(ACTIVE), this::sendSome);
    }
    for (int i = random.nextInt(12); i > 0; i--) {
      simulation.timeline().at(random.nextLong(ACTIVE), this::disturb);
    }
    watchMemory();
    simulation.run(ACTIVE);
    simulation.finish(600 * Time.SECOND);
    simulation.receivers().forEach(this::checkEnd);
  }

  private void addReceiver() {
    Node node =
        simulation.root().branch(pick(10, 100, 1000) * 1e6, pick(50, 2000, 20_000) * Time.MICRO);
    for (SimulatedLink link : List.of(node.down(), node.up())) {
      link.setLoss(pick(0, 0, 1, 5, 20) / 100.0);
      link.setReordering(pick(0, 0, 10) / 100.0, pick(1, 30) * Time.MILLI);
      link.setDuplication(pick(0, 0, 10) / 100.0);
    }
    if (random.nextInt(3) == 0) {
      mayMisforward(simulation.addForwardingReceiver(node));
    } else {
      simulation.addReceiver(node, random.nextBoolean(), random.nextInt(8) > 0);
    }
  }

  private void addForwarder() {
    ReceiverHost forwarder =
        simulation.addForwarder(simulation.root().branch(pick(100, 1000) * 1e6, Time.MILLI));
    mayMisforward(forwarder);
    simulation
        .timeline()
        .at(
            random.nextLong(2 * ACTIVE),
            () -> forAWhile(pick(300, 4000) * Time.MILLI, forwarder.node()::setOffline));
  }

  private void mayMisforward(ReceiverHost host) {
    int percent = pick(0, 0, 10, 50, 100);
    boolean alters = random.nextBoolean();
    host.copies()
        .setTamper(
            datagram -> {
              if (datagram == null || random.nextInt(100) >= percent) {
                return datagram;
              }
              datagram[datagram.length - 1] ^= 1;
              return alters ? datagram : null;
            });
  }

  private void sendSome() {
    int size = random.nextInt(200) == 0 ? 1_500_000 : pick(1, 100, 1500, 10_000, 100_000);
    int limit = source.info().auth() == AuthMethod.STREAM ? source.info().maxSignedMessage() : size;
    for (int i = size > 10_000 ? 1 : random.nextInt(1, 12); i > 0; i--) {
      int length = Math.min(limit, random.nextInt(size + 1));
      if (random.nextInt(30) == 0) {
        source.sendAndAbort(length);
      } else {
        source.send(length);
      }
    }
  }

  private void disturb() {
    ReceiverHost host = simulation.receiver(random.nextInt(simulation.receivers().size()));
    long length = pick(20, 300, 1500, 4000) * Time.MILLI;
    switch (random.nextInt(12)) {
      case 0 -> addReceiver();
      case 1 -> source.rotateKey();
      case 2 -> forAWhile(length, host.node().down()::setMulticastCut);
      case 3 -> forAWhile(length, host.node()::setOffline);
      case 4 -> forAWhile(length, off -> host.setMulticast(!off));
      case 5 -> forAWhile(length, host::setJoinFails);
      case 6 ->
          forAWhile(
              length,
              low -> host.node().down().setMulticastMtu(low ? pick(500, 1420, 1472) : 9000));
      case 7 -> host.inbox().block(length);
      case 8 -> host.socket().pause(length);
      case 9 -> sendAway(host);
      default -> {
        if (host.firstMessage() >= 0) {
          host.breakConnection();
        }
      }
    }
  }

  private void sendAway(ReceiverHost host) {
    if (host.firstMessage() >= 0 && sentAway.add(host)) {
      if (random.nextBoolean()) {
        source.remove(host);
      } else {
        host.unsubscribe();
      }
    }
  }

  private void forAWhile(long length, Consumer<Boolean> fault) {
    fault.accept(true);
    simulation.timeline().after(length, () -> fault.accept(false));
  }

  private void watchMemory() {
    ChannelInfo info = source.info();
    // The window, its queue and slack; at a receiver also repairs and unproven packets.
    // When the packet size changes, the queue can hold its fill of both sizes.
    long sourceLimit = (info.windowSymbols() + 2 * 260L) * info.symbolSize();
    long receiverLimit = (info.windowSymbols() * 5L / 4 + 2300) * info.packetSize();
    require(source.snapshot().bufferedBytes() <= sourceLimit, "the source holds too much");
    for (ReceiverHost host : simulation.receivers()) {
      require(host.snapshot().bufferedBytes() <= receiverLimit, "a receiver holds too much");
    }
    simulation.timeline().after(50 * Time.MILLI, this::watchMemory);
  }

  private void checkEnd(ReceiverHost host) {
    boolean complete = !source.info().isTimely();
    boolean mayBeDropped = complete && !followSlowest && host.end() == Cause.TOO_SLOW;
    if (sentAway.contains(host) || mayBeDropped) {
      return;
    }
    Script script = source.script();
    require(host.end() == Cause.FINISHED, "a receiver ended early");
    require(host.inbox().accountsFor(host.firstMessage(), script.size()), "a message was skipped");
    for (int i = (int) host.firstMessage(); complete && i < script.size(); i++) {
      require(host.inbox().has(i) || script.get(i).aborted(), "a complete channel lost a message");
    }
  }

  private void require(boolean holds, String fault) {
    if (!holds) {
      throw new IllegalStateException(fault + "\n" + simulation);
    }
  }

  private <T> T oneOf(T[] choices) {
    return choices[random.nextInt(choices.length)];
  }

  private int pick(int... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
