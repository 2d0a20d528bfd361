package io.mcquic.bench.sim;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A place in the tree below the source. It forwards multicast to the branches that have joined. */
public final class Node {
  /** The nodes below one parent are a site, and share this many bits of their addresses. */
  static final int SITE_BITS = 16;

  private final Timeline timeline;
  private final InetAddress address;
  private final SplittableRandom random;
  private final @Nullable Node parent;
  private final SimulatedLink down;
  private final SimulatedLink up;
  private final List<Node> children = new ArrayList<>();
  private @Nullable Consumer<byte[]> listener;
  private int listenersBelow;

  Node(
      Timeline timeline,
      SplittableRandom random,
      @Nullable Node parent,
      double bitsPerSecond,
      long delay) {
    this.timeline = timeline;
    this.random = random;
    this.parent = parent;
    address = parent == null ? InetAddress.getLoopbackAddress() : parent.nextAddress();
    down = new SimulatedLink(timeline, random.split(), bitsPerSecond, delay);
    up = new SimulatedLink(timeline, random.split(), bitsPerSecond, delay);
  }

  private InetAddress nextAddress() {
    int site = parent == null ? 0 : 1 + parent.children.indexOf(this);
    try {
      return InetAddress.getByAddress(
          ByteBuffer.allocate(4)
              .putInt((10 << 24) + (site << SITE_BITS) + children.size() + 1)
              .array());
    } catch (UnknownHostException e) {
      throw new IllegalStateException(e);
    }
  }

  InetAddress address() {
    return address;
  }

  /** Adds a node below this one, behind a link with this rate and one-way delay. */
  public Node branch(double bitsPerSecond, long delay) {
    Node child = new Node(timeline, random, this, bitsPerSecond, delay);
    children.add(child);
    return child;
  }

  /** Returns the link that leads here from the source's side. */
  public SimulatedLink down() {
    return down;
  }

  /** Returns the link that leads from here towards the source. */
  public SimulatedLink up() {
    return up;
  }

  public boolean isLeaf() {
    return children.isEmpty();
  }

  /** Cuts or restores both directions, for all traffic. */
  public void setOffline(boolean offline) {
    down.setCut(offline);
    up.setCut(offline);
  }

  /** Joins the group, or with null leaves it. Either takes effect at once. */
  void listen(@Nullable Consumer<byte[]> newListener) {
    int change = (newListener == null ? 0 : 1) - (listener == null ? 0 : 1);
    listener = newListener;
    for (Node node = this; node != null; node = node.parent) {
      node.listenersBelow += change;
    }
  }

  /** Sends a datagram down this node's link, and on from there. */
  void multicast(byte[] datagram) {
    down.carry(datagram.length, true, () -> forward(datagram));
  }

  private void forward(byte[] datagram) {
    for (Node child : children) {
      if (child.listenersBelow > 0) {
        child.multicast(datagram);
      }
    }
    if (listener != null) {
      listener.accept(datagram);
    }
  }

  /** Returns the links from the source to here, or those back. */
  List<SimulatedLink> route(boolean fromSource) {
    List<SimulatedLink> links = new ArrayList<>();
    for (Node node = this; node != null; node = node.parent) {
      links.add(fromSource ? 0 : links.size(), fromSource ? node.down : node.up);
    }
    return links;
  }

  /** Returns the links from here to another node. */
  List<SimulatedLink> routeTo(Node other) {
    List<SimulatedLink> up = route(false);
    List<SimulatedLink> down = other.route(true);
    int shared = 0;
    for (List<SimulatedLink> own = route(true);
        shared < Math.min(own.size(), down.size()) && own.get(shared).equals(down.get(shared)); ) {
      shared++;
    }
    List<SimulatedLink> links = new ArrayList<>(up.subList(0, up.size() - shared));
    links.addAll(down.subList(shared, down.size()));
    return links;
  }

  /** Runs an action when a datagram has passed some links. */
  static void carry(List<SimulatedLink> route, int length, Runnable arrival) {
    if (route.isEmpty()) {
      arrival.run();
    } else {
      route
          .get(0)
          .carry(length, false, () -> carry(route.subList(1, route.size()), length, arrival));
    }
  }

  /** Returns the round-trip time to the source, without queueing. */
  public long rtt() {
    return down.delay() + up.delay() + (parent == null ? 0 : parent.rtt());
  }

  boolean isReachable() {
    return !down.isCut() && (parent == null || parent.isReachable());
  }
}
