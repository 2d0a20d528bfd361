package io.mcquic.bench.sim;

import io.mcquic.internal.wire.Frame;

/** A download that never ends, with the loss-based congestion control of TCP NewReno. */
final class BulkFlow {
  private final SimulatedLink lastHop;

  /** Starts it, from the source's host to a node. */
  BulkFlow(Timeline timeline, Node node) {
    lastHop = node.down();
    Traffic traffic = new Traffic();
    ConnectionEnd sender = new ConnectionEnd(timeline, node, false, true, traffic);
    ConnectionEnd receiver = new ConnectionEnd(timeline, node, true, true, traffic);
    ConnectionEnd.Handler padding =
        new ConnectionEnd.Handler() {
          @Override
          public void onFrame(Frame frame) {
            throw new IllegalStateException("a bulk flow carries only padding");
          }

          @Override
          public byte[] pull(int maxBytes) {
            return new byte[maxBytes];
          }

          @Override
          public void onClosed() {
            throw new IllegalStateException("the bulk flow starved");
          }
        };
    sender.open(receiver, padding);
    receiver.open(sender, padding);
    sender.requestPull();
  }

  /** Returns the bytes that have come as far as the last link, which it should have to itself. */
  long bytes() {
    return lastHop.bytes();
  }
}
