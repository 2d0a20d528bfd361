package io.mcquic.internal.unicast;

import java.util.TreeSet;

/** A bulk flow on the simulated downlink, with the window that CUBIC has on short paths. */
final class RenoFlow {
  private static final int PACKET = 1472;

  private final SimulatedNetwork net;
  private final TreeSet<Long> inFlight = new TreeSet<>();
  private double window = 10;
  private long nextNumber;
  private long recoveryEnd;
  long deliveredBytes;

  RenoFlow(SimulatedNetwork net) {
    this.net = net;
    watchForStall(-1);
  }

  private void watchForStall(long delivered) {
    if (delivered == deliveredBytes) {
      inFlight.clear();
    }
    send();
    long now = deliveredBytes;
    net.loop.after(200_000_000, () -> watchForStall(now));
  }

  private void send() {
    while (inFlight.size() < window) {
      long number = nextNumber++;
      inFlight.add(number);
      net.down.carry(
          new byte[PACKET], () -> net.loop.after(net.up.delayNanos, () -> onAck(number)));
    }
  }

  private void onAck(long number) {
    deliveredBytes += PACKET;
    Long lost = inFlight.lower(number);
    inFlight.headSet(number, true).clear();
    if (lost != null && lost >= recoveryEnd) {
      window = Math.max(2, 0.7 * window);
      recoveryEnd = nextNumber;
    } else if (number >= recoveryEnd) {
      window += recoveryEnd == 0 ? 1 : 0.53 / window;
    }
    send();
  }
}
