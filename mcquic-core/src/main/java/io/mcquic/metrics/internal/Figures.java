package io.mcquic.metrics.internal;

import static io.mcquic.metrics.internal.Figure.byteCounter;
import static io.mcquic.metrics.internal.Figure.byteGauge;
import static io.mcquic.metrics.internal.Figure.counter;
import static io.mcquic.metrics.internal.Figure.gauge;
import static io.mcquic.metrics.internal.Figure.rate;
import static io.mcquic.metrics.internal.Figure.time;

import io.mcquic.ChannelStats;
import io.mcquic.Delivery;
import io.mcquic.DropCause;
import io.mcquic.Forwarder;
import io.mcquic.ServerStats;
import io.mcquic.SubscriptionStats;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/** Every metric. Dashboards depend on the names, so a released one stays. */
final class Figures {
  static final List<Figure<ServerStats>> SERVER =
      List.of(
          gauge("mcquic.server.connections", "Open connections", ServerStats::connections),
          gauge("mcquic.server.handshakes", "Handshakes in progress", ServerStats::handshakes),
          counter(
              "mcquic.server.connections.refused",
              "Attempts that met the limit of connections",
              ServerStats::refusedConnections),
          counter(
              "mcquic.server.handshakes.refused",
              "Attempts that met the limit of handshakes",
              ServerStats::refusedHandshakes),
          counter(
              "mcquic.server.handshakes.failed",
              "Handshakes that did not finish",
              ServerStats::failedHandshakes),
          counter(
              "mcquic.server.subscriptions.refused",
              "Refused subscriptions",
              ServerStats::refusedSubscriptions),
          counter("mcquic.server.streams.refused", "Refused streams", ServerStats::refusedStreams),
          counter(
              "mcquic.server.violations.protocol",
              "Connections closed for breaking a rule",
              ServerStats::protocolViolations),
          counter(
              "mcquic.server.violations.limit",
              "Connections closed at the limit of a queue or buffer",
              ServerStats::limitViolations),
          counter(
              "mcquic.server.datagrams.received",
              "Datagrams that came to the port",
              ServerStats::unicastDatagramsReceived),
          counter(
              "mcquic.server.datagrams.junk",
              "Datagrams of no connection, or that did not decrypt",
              ServerStats::junkDatagrams),
          counter(
              "mcquic.server.datagrams.sent",
              "Unicast datagrams sent",
              ServerStats::unicastDatagramsSent),
          counter(
              "mcquic.server.datagrams.unsent",
              "Datagrams discarded at a full socket",
              ServerStats::unsentDatagrams),
          byteCounter(
              "mcquic.server.sent", "UDP payload sent by unicast", ServerStats::unicastBytesSent),
          counter(
              "mcquic.server.events.dropped",
              "Events discarded behind a slow listener",
              ServerStats::droppedEvents));

  static final List<Figure<ChannelStats>> CHANNEL =
      List.of(
          counter(
              "mcquic.channel.messages", "Messages taken from the queue", ChannelStats::messages),
          counter(
              "mcquic.channel.messages.sent",
              "Messages that have had their turn on the network",
              ChannelStats::sentMessages),
          counter(
              "mcquic.channel.messages.lost",
              "Messages that members have reported as lost",
              ChannelStats::lostMessages),
          byteCounter(
              "mcquic.channel.payload",
              "Bytes of messages taken from the queue",
              ChannelStats::messageBytes),
          counter(
              "mcquic.channel.multicast.packets",
              "Multicast packets sent",
              ChannelStats::multicastPackets),
          byteCounter(
              "mcquic.channel.multicast",
              "UDP payload sent by multicast",
              ChannelStats::multicastBytes),
          byteCounter(
              "mcquic.channel.unicast", "Data sent to single members", ChannelStats::unicastBytes),
          byteCounter(
              "mcquic.channel.copied",
              "The part of unicast that went as copies",
              ChannelStats::copiedBytes),
          counter("mcquic.channel.nacks", "Reports of loss received", ChannelStats::nacks),
          counter("mcquic.channel.repairs", "Repair packets sent", ChannelStats::repairPackets),
          counter(
              "mcquic.channel.repairs.refused",
              "Requests beyond the share of a member, served by unicast",
              ChannelStats::repairsRefused),
          gauge("mcquic.channel.members", "Members", ChannelStats::members),
          counter(
              "mcquic.channel.members.dropped",
              "Members that were removed, too slow or gone",
              ChannelStats::droppedMembers),
          gauge("mcquic.channel.forwarders", "Hosts that only forward", ChannelStats::forwarders),
          byteGauge(
              "mcquic.channel.buffered",
              "Data kept for sending and repair",
              ChannelStats::bufferedBytes),
          rate("mcquic.channel.rate", "The rate that the paths allow", ChannelStats::rate),
          counter(
              "mcquic.channel.key.rotations", "Changes of the group key", ChannelStats::keyNumber));

  static final List<Figure<SubscriptionStats>> SUBSCRIPTION =
      withTagged(
          List.of(
              gauge(
                  "mcquic.subscription.connected",
                  "1 while it has a connection",
                  stats -> stats.isConnected() ? 1 : 0),
              counter(
                  "mcquic.subscription.messages",
                  "Messages that arrived whole",
                  SubscriptionStats::messages),
              counter(
                  "mcquic.subscription.messages.lost",
                  "Messages reported as lost",
                  SubscriptionStats::lostMessages),
              byteCounter(
                  "mcquic.subscription.payload",
                  "Bytes of messages that arrived",
                  SubscriptionStats::messageBytes),
              counter(
                  "mcquic.subscription.multicast.packets",
                  "Multicast packets accepted",
                  SubscriptionStats::multicastPackets),
              byteCounter(
                  "mcquic.subscription.multicast",
                  "UDP payload accepted by multicast",
                  SubscriptionStats::multicastBytes),
              byteCounter(
                  "mcquic.subscription.unicast",
                  "Data that came by unicast",
                  SubscriptionStats::unicastBytes),
              byteCounter(
                  "mcquic.subscription.copied",
                  "The part of unicast that came as copies",
                  SubscriptionStats::copiedBytes),
              counter(
                  "mcquic.subscription.nacks", "Reports of loss sent", SubscriptionStats::nacks),
              counter(
                  "mcquic.subscription.packets.repaired",
                  "Lost packets rebuilt from repairs",
                  SubscriptionStats::repairedPackets),
              gauge(
                  "mcquic.subscription.loss.ratio",
                  "Share of recent multicast packets that did not arrive",
                  SubscriptionStats::loss),
              time(
                  "mcquic.subscription.rtt",
                  "Round-trip time without queueing",
                  stats -> stats.rtt().toNanos() / 1e9),
              rate(
                  "mcquic.subscription.rate",
                  "The latest rate at which multicast arrived",
                  SubscriptionStats::rate),
              byteGauge(
                  "mcquic.subscription.lag",
                  "Sent data that has yet to be queued for the listener",
                  SubscriptionStats::lagBytes),
              byteGauge(
                  "mcquic.subscription.buffered",
                  "Data kept for reassembly, repair and verification",
                  SubscriptionStats::bufferedBytes),
              gauge(
                  "mcquic.subscription.forwarded.members",
                  "Members to which it passes packets on",
                  SubscriptionStats::forwardedTo),
              byteCounter(
                  "mcquic.subscription.forwarded",
                  "UDP payload passed on",
                  SubscriptionStats::forwardedBytes)));

  static final List<Figure<Forwarder>> FORWARDER =
      List.of(
          gauge(
              "mcquic.forwarder.connected",
              "1 while it has a connection",
              forwarder -> forwarder.isConnected() ? 1 : 0),
          gauge("mcquic.forwarder.members", "Members that it serves", Forwarder::members),
          byteCounter(
              "mcquic.forwarder.forwarded", "UDP payload passed on", Forwarder::forwardedBytes));

  static final List<Figure<LongAdder>> SERVER_EVENTS =
      List.of(counter("mcquic.server.events", "Events of the server", LongAdder::sum));

  static final List<Figure<LongAdder>> CLIENT_EVENTS =
      List.of(counter("mcquic.client.events", "Events of the client", LongAdder::sum));

  private Figures() {}

  private static List<Figure<SubscriptionStats>> withTagged(List<Figure<SubscriptionStats>> plain) {
    List<Figure<SubscriptionStats>> all = new ArrayList<>(plain);
    for (Delivery way : Delivery.values()) {
      Figure<SubscriptionStats> used =
          gauge(
              "mcquic.subscription.delivery",
              "1 for the way by which new data comes",
              stats -> stats.delivery() == way ? 1 : 0);
      all.add(used.tagged("way", way));
    }
    for (DropCause cause : DropCause.values()) {
      Figure<SubscriptionStats> dropped =
          counter(
              "mcquic.subscription.packets.dropped",
              "Multicast packets discarded",
              stats -> stats.drops(cause));
      all.add(dropped.tagged("cause", cause));
    }
    return List.copyOf(all);
  }
}
