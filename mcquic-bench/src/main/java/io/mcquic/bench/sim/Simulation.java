package io.mcquic.bench.sim;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.receiver.ReceiverSettings;
import io.mcquic.internal.channel.receiver.ReceiverSnapshot;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.Secret;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/**
 * One channel on a tree of links. The same seed and calls give the same run: keys are random, but
 * nothing depends on their values.
 */
public final class Simulation {
  /** How often a condition is looked at. */
  private static final long STEP = 5 * Time.MILLI;

  private final Timeline timeline = new Timeline();
  private final SplittableRandom random;
  private final ChannelPlan plan;
  private final StandInSigner authenticator = new StandInSigner();
  private final Node root;
  private final SourceHost source;
  private final List<ReceiverHost> receivers = new ArrayList<>();
  private final Map<InetAddress, ReceiverHost> hosts = new HashMap<>();

  /** Makes a source whose own link, of this rate and delay, leads to the {@link #root}. */
  public Simulation(long seed, ChannelPlan plan, double bitsPerSecond, long delay) {
    this.plan = plan;
    random = new SplittableRandom(seed);
    root = new Node(timeline, random.split(), null, bitsPerSecond, delay);
    source = new SourceHost(timeline, root, plan.settings(authenticator, seed));
  }

  /** Makes receivers on one switch. All links have the same rate, and share the round trip. */
  public static Simulation star(
      long seed, ChannelPlan plan, int receivers, double bitsPerSecond, long rtt) {
    Simulation simulation = new Simulation(seed, plan, bitsPerSecond, rtt / 4);
    for (int i = 0; i < receivers; i++) {
      simulation.addReceiver(simulation.root.branch(bitsPerSecond, rtt / 4));
    }
    return simulation;
  }

  public Timeline timeline() {
    return timeline;
  }

  public long now() {
    return timeline.now();
  }

  public Node root() {
    return root;
  }

  public SourceHost source() {
    return source;
  }

  public List<ReceiverHost> receivers() {
    return Collections.unmodifiableList(receivers);
  }

  public ReceiverHost receiver(int index) {
    return receivers.get(index);
  }

  ChannelPlan plan() {
    return plan;
  }

  /** Adds a receiver that wants multicast and order. */
  public ReceiverHost addReceiver(Node node) {
    return addReceiver(node, true, true);
  }

  /** Adds a receiver, which starts to connect. A node has room for one. */
  public ReceiverHost addReceiver(Node node, boolean ordered, boolean multicast) {
    return add(node, ordered, multicast, CopySockets.Role.MEMBER);
  }

  /** Adds a receiver that offers to pass packets on. */
  public ReceiverHost addForwardingReceiver(Node node) {
    return add(node, true, true, CopySockets.Role.FORWARDING_MEMBER);
  }

  /** Adds a host that only forwards, to the nodes beside it. It is not among the receivers. */
  public ReceiverHost addForwarder(Node node) {
    return add(node, true, true, CopySockets.Role.FORWARDER);
  }

  ReceiverHost hostAt(InetAddress address) {
    return Objects.requireNonNull(hosts.get(address), "no such host");
  }

  private ReceiverHost add(Node node, boolean ordered, boolean multicast, CopySockets.Role role) {
    ReceiverSettings settings =
        new ReceiverSettings(
            "simulated",
            Secret.EMPTY,
            ordered,
            multicast,
            true,
            List.of(authenticator),
            Long.MAX_VALUE,
            Workers.INLINE);
    ReceiverHost receiver = new ReceiverHost(this, node, settings, role, random.split());
    hosts.put(node.address(), receiver);
    if (role != CopySockets.Role.FORWARDER) {
      receivers.add(receiver);
    }
    timeline.after(0, receiver::connect);
    return receiver;
  }

  public void run(long nanos) {
    timeline.runTo(now() + nanos);
  }

  /**
   * Runs until a condition holds, and returns how long that took.
   *
   * @throws IllegalStateException if it does not hold within the limit
   */
  public long runUntil(BooleanSupplier condition, long limit) {
    long start = now();
    while (!condition.getAsBoolean()) {
      if (now() - start >= limit) {
        throw new IllegalStateException("still waiting at " + now() + " ns\n" + this);
      }
      run(STEP);
    }
    return now() - start;
  }

  /** Runs until every receiver has been admitted and has found its path. */
  public void settle() {
    runUntil(() -> receivers.stream().allMatch(Simulation::hasPath), 60 * Time.SECOND);
    run(receivers.stream().mapToLong(receiver -> receiver.node().rtt()).max().orElse(0));
  }

  private static boolean hasPath(ReceiverHost receiver) {
    ReceiverSnapshot snapshot = receiver.snapshot();
    return snapshot.multicast() || snapshot.unicastCause() != Cause.NONE;
  }

  /** Ends the channel, runs until both sides are done, and returns how long that took. */
  public long finish(long limit) {
    source.finish();
    return runUntil(
        () -> source.isFinished() && receivers.stream().allMatch(each -> each.end() != Cause.NONE),
        limit);
  }

  /** Describes the source and the first few receivers. */
  @Override
  public String toString() {
    StringBuilder text = new StringBuilder(source.snapshot().toString());
    receivers.stream().limit(8).forEach(receiver -> text.append("\n  ").append(receiver));
    return text.toString();
  }
}
