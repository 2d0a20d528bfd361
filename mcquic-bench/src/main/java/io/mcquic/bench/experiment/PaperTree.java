package io.mcquic.bench.experiment;

import io.mcquic.bench.sim.ChannelPlan;
import io.mcquic.bench.sim.Node;
import io.mcquic.bench.sim.Simulation;
import io.mcquic.internal.channel.Time;
import java.util.ArrayList;
import java.util.List;

/** The paper's network: a binary tree of 50 receivers, filled level by level. */
final class PaperTree {
  static final int RECEIVERS = 50;
  static final double BITS_PER_SECOND = 100e6;
  static final long DELAY = 3 * Time.MILLI;
  static final long PATIENCE = 600 * Time.SECOND;

  /** Which links lose packets. They do so in both directions. */
  enum Placement {
    /** The link above each of the 25 leaves. */
    LEAVES("at the leaves"),
    /** The link above the root's left branch, which holds 31 receivers. */
    SHARED("on one shared link"),
    /** A link of its own in front of every receiver. */
    EVERYWHERE("at every receiver");

    final String label;

    Placement(String label) {
      this.label = label;
    }
  }

  private PaperTree() {}

  /** Returns the tree once all have joined. Messages are delivered as they complete. */
  static Simulation build(
      ChannelPlan plan, boolean multicast, Placement placement, int lossPercent) {
    Simulation simulation = new Simulation(lossPercent, plan, BITS_PER_SECOND, DELAY);
    List<Node> nodes = new ArrayList<>(List.of(simulation.root()));
    for (int i = 1; i < RECEIVERS; i++) {
      nodes.add(nodes.get((i - 1) / 2).branch(BITS_PER_SECOND, DELAY));
    }
    List<Node> hosts =
        placement == Placement.EVERYWHERE
            ? nodes.stream().map(node -> node.branch(BITS_PER_SECOND, 0)).toList()
            : nodes;
    hosts.forEach(host -> simulation.addReceiver(host, false, multicast));
    simulation.settle();
    for (Node host : hosts) {
      if (placement == Placement.SHARED ? host.equals(nodes.get(1)) : host.isLeaf()) {
        host.down().setLoss(lossPercent / 100.0);
        host.up().setLoss(lossPercent / 100.0);
      }
    }
    return simulation;
  }
}
