package io.mcquic;

import io.mcquic.internal.server.ServerSnapshot;
import java.util.StringJoiner;

/** A server's statistics. An immutable snapshot; counts only grow, unless they say "now". */
public final class ServerStats {
  private final ServerSnapshot snapshot;

  ServerStats(ServerSnapshot snapshot) {
    this.snapshot = snapshot;
  }

  /** Returns how many connections there are now. */
  public int connections() {
    return snapshot.unicast().connections();
  }

  /** Returns how many handshakes are in progress now. */
  public int handshakes() {
    return snapshot.unicast().handshakes();
  }

  /** Returns how many attempts met the limit of connections. */
  public long refusedConnections() {
    return snapshot.unicast().refusedConnections();
  }

  /** Returns how many attempts met the limit of handshakes. */
  public long refusedHandshakes() {
    return snapshot.unicast().refusedHandshakes();
  }

  /** Returns how many handshakes began and did not finish. */
  public long failedHandshakes() {
    return snapshot.unicast().failedHandshakes();
  }

  /** Returns how many subscriptions were refused, for any reason. */
  public long refusedSubscriptions() {
    return snapshot.refusedSubscriptions();
  }

  /**
   * Returns how many streams were refused: from strangers, without a handler, or too many at once.
   */
  public long refusedStreams() {
    return snapshot.refusedStreams();
  }

  /** Returns how many connections were closed because the peer broke a rule. */
  public long protocolViolations() {
    return snapshot.violations() + snapshot.unicast().protocolViolations();
  }

  /** Returns how many connections were closed because a queue or buffer reached its limit. */
  public long limitViolations() {
    return snapshot.unicast().limitViolations();
  }

  /** Returns how many datagrams belonged to no connection, or did not decrypt. */
  public long junkDatagrams() {
    return snapshot.unicast().junkDatagrams();
  }

  /** Returns how many datagrams came to the server's port. */
  public long unicastDatagramsReceived() {
    return snapshot.unicast().datagramsReceived();
  }

  /** Returns how many unicast datagrams were sent. */
  public long unicastDatagramsSent() {
    return snapshot.unicast().datagramsSent();
  }

  /** Returns the UDP payload of those datagrams. */
  public long unicastBytesSent() {
    return snapshot.unicast().bytesSent();
  }

  /** Returns how many unicast datagrams were discarded because the socket was backed up. */
  public long unsentDatagrams() {
    return snapshot.unsentDatagrams();
  }

  /** Returns how many events were discarded because the listener was too far behind. */
  public long droppedEvents() {
    return snapshot.droppedEvents();
  }

  /** Lists all values, for people. The form may change. */
  @Override
  public String toString() {
    return new StringJoiner(", ", "ServerStats[", "]")
        .add("connections=" + connections())
        .add("handshakes=" + handshakes())
        .add("refusedConnections=" + refusedConnections())
        .add("refusedHandshakes=" + refusedHandshakes())
        .add("failedHandshakes=" + failedHandshakes())
        .add("refusedSubscriptions=" + refusedSubscriptions())
        .add("refusedStreams=" + refusedStreams())
        .add("protocolViolations=" + protocolViolations())
        .add("limitViolations=" + limitViolations())
        .add("junkDatagrams=" + junkDatagrams())
        .add("unicastDatagramsReceived=" + unicastDatagramsReceived())
        .add("unicastDatagramsSent=" + unicastDatagramsSent())
        .add("unicastBytesSent=" + unicastBytesSent())
        .add("unsentDatagrams=" + unsentDatagrams())
        .add("droppedEvents=" + droppedEvents())
        .toString();
  }
}
