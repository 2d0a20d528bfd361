package io.mcquic.internal.client;

import io.mcquic.internal.channel.copies.ForwardingPort;
import io.mcquic.internal.net.GroupSender;
import io.mcquic.internal.net.Groups;
import io.mcquic.internal.net.Interfaces;
import io.mcquic.internal.net.Loop;
import io.mcquic.internal.net.UdpSocket;
import io.mcquic.internal.runtime.EndpointConfig;
import io.mcquic.internal.runtime.SocketEvents;
import io.mcquic.internal.wire.ForwardFrame;
import io.mcquic.internal.wire.Prefix;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The socket on which a host takes requests and sends copies, and a dedicated forwarder's way to
 * its group. On the loop.
 */
final class ForwardingSockets implements ForwardingPort {
  private final boolean dedicated;
  private final UdpSocket socket;
  private final @Nullable GroupSender groupSender;
  private final ForwardFrame offer;

  ForwardingSockets(
      Loop loop,
      PathOptions.Forwards options,
      EndpointConfig endpoint,
      InetSocketAddress server,
      SocketEvents requests)
      throws IOException {
    dedicated = options.dedicated();
    NetworkInterface chosen = dedicated ? endpoint.chosenInterface() : null;
    InetAddress towards = Interfaces.localAddressTowards(server);
    InetAddress local =
        chosen == null || Interfaces.has(chosen, towards)
            ? towards
            : Interfaces.addressOf(chosen, towards instanceof Inet6Address);
    NetworkInterface nif = Interfaces.carrying(local);
    socket =
        UdpSocket.bind(
            loop,
            new InetSocketAddress(local, options.port()),
            endpoint.socketBufferBytes(),
            requests);
    InetSocketAddress group =
        options.multicast() ? Groups.random(local, socket.localAddress().getPort()) : null;
    groupSender =
        group == null
            ? null
            : new GroupSender(
                loop,
                group.getAddress(),
                local,
                nif,
                Groups.ttlOn(nif, options.ttl()),
                endpoint.socketBufferBytes(),
                requests::onError,
                () -> {});
    offer =
        new ForwardFrame(
            socket.localAddress(),
            group,
            options.serves().isEmpty() ? subnetOf(nif, local) : options.serves());
  }

  private static List<Prefix> subnetOf(NetworkInterface nif, InetAddress local) {
    return nif.getInterfaceAddresses().stream()
        .filter(own -> own.getAddress().equals(local))
        .map(own -> new Prefix(local, own.getNetworkPrefixLength()))
        .toList();
  }

  @Override
  public boolean isDedicated() {
    return dedicated;
  }

  @Override
  public ForwardFrame offer() {
    return offer;
  }

  @Override
  public void send(byte[] data, int offset, int length, InetSocketAddress to) {
    if (groupSender != null && to.equals(offer.group())) {
      groupSender.send(data, offset, length, to);
    } else {
      socket.send(data, offset, length, to);
    }
  }

  void flush() {
    socket.flush();
    if (groupSender != null) {
      groupSender.flush();
    }
  }

  void close() {
    socket.close();
    if (groupSender != null) {
      groupSender.close();
    }
  }
}
