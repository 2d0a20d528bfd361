package io.mcquic.bench.sim;

import io.mcquic.internal.channel.copies.CopyPort;
import io.mcquic.internal.channel.copies.ForwardingPort;
import io.mcquic.internal.wire.ForwardFrame;
import io.mcquic.internal.wire.Prefix;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A simulated host's sockets for copies: its connection's, and the one on which it forwards. */
public final class CopySockets implements CopyPort {
  /** Whether a host passes packets on. */
  public enum Role {
    MEMBER,
    FORWARDING_MEMBER,
    FORWARDER
  }

  private static final int CONNECTION_PORT = 50_000;
  private static final int FORWARDING_PORT = 4436;
  private static final InetSocketAddress GROUP = new InetSocketAddress("232.2.2.2", 4434);

  private final Simulation simulation;
  private final ReceiverHost host;
  private final Node node;
  private final Role role;
  private UnaryOperator<byte @Nullable []> tamper = datagram -> datagram;
  private @Nullable InetAddress joinedSource;

  CopySockets(Simulation simulation, ReceiverHost host, Node node, Role role) {
    this.simulation = simulation;
    this.host = host;
    this.node = node;
    this.role = role;
  }

  /** Changes what this host forwards. Null drops a datagram. */
  public void setTamper(UnaryOperator<byte @Nullable []> change) {
    tamper = change;
  }

  @Override
  public int bufferBytes() {
    return SocketBuffer.CAPACITY;
  }

  @Override
  public boolean joinForwarder(InetSocketAddress group, InetAddress source) {
    joinedSource = source;
    return true;
  }

  @Override
  public void leaveForwarder() {
    joinedSource = null;
  }

  @Override
  public void send(byte[] data, int offset, int length, InetSocketAddress to) {
    ByteBuffer datagram = ByteBuffer.wrap(Arrays.copyOfRange(data, offset, offset + length));
    ReceiverHost target = simulation.hostAt(to.getAddress());
    var from = new InetSocketAddress(node.address(), CONNECTION_PORT);
    Node.carry(
        node.routeTo(target.node()),
        length,
        () -> target.handle((receiver, now) -> receiver.onRequest(datagram, from, now)));
  }

  @Nullable ForwardingPort forwardingPort() {
    return role == Role.MEMBER ? null : new Forwarder();
  }

  private final class Forwarder implements ForwardingPort {
    private final InetSocketAddress local = new InetSocketAddress(node.address(), FORWARDING_PORT);

    @Override
    public boolean isDedicated() {
      return role == Role.FORWARDER;
    }

    @Override
    public ForwardFrame offer() {
      return new ForwardFrame(
          local, isDedicated() ? GROUP : null, List.of(new Prefix(node.address(), Node.SITE_BITS)));
    }

    @Override
    public void send(byte[] data, int offset, int length, InetSocketAddress to) {
      byte[] datagram = tamper.apply(Arrays.copyOfRange(data, offset, offset + length));
      if (datagram == null) {
        return;
      }
      if (to.equals(GROUP)) {
        node.up()
            .carry(
                length,
                true,
                () -> simulation.receivers().forEach(member -> multicast(datagram, member)));
      } else {
        ReceiverHost target = simulation.hostAt(to.getAddress());
        Node.carry(node.routeTo(target.node()), length, () -> target.onCopy(datagram, local));
      }
    }

    private void multicast(byte[] datagram, ReceiverHost member) {
      if (!member.equals(host) && node.address().equals(member.copies().joinedSource)) {
        member
            .node()
            .down()
            .carry(
                datagram.length,
                true,
                () ->
                    member.handle(
                        (receiver, now) ->
                            receiver.onForwarderGroup(ByteBuffer.wrap(datagram), now)));
      }
    }
  }
}
