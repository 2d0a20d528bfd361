package io.mcquic.internal.wire;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * MC_WAY: offers a member a way to get copies of the group's packets. The highest number holds.
 *
 * @param instead whether the member is to leave the group for it
 * @param forwarder whom to ask, or null if the source sends them itself
 * @param ticket shows that forwarder that the source has sent the member
 * @param group where the forwarder multicasts, if it does
 * @param groupSource from which address it does
 */
public record WayFrame(
    long way,
    boolean instead,
    @Nullable InetSocketAddress forwarder,
    Secret ticket,
    @Nullable InetSocketAddress group,
    @Nullable InetAddress groupSource)
    implements Frame {
  @Override
  public int type() {
    return FrameType.MC_WAY;
  }

  @Override
  public void writeFields(WireWriter out) {
    out.varint(way).varint(instead ? 1 : 0);
    Addresses.writeWithPort(out, forwarder);
    out.bytes(ticket.bytes());
    Addresses.writeWithPort(out, group);
    if (group != null) {
      out.bytes(Objects.requireNonNull(groupSource).getAddress());
    }
  }

  static WayFrame read(WireReader in) throws WireException {
    long way = in.varint();
    boolean instead = (in.varint() & 1) != 0;
    InetSocketAddress forwarder = Addresses.readWithPort(in, false);
    Secret ticket = new Secret(in.bytes(CopyDatagrams.TAG_LENGTH, "ticket"));
    if (forwarder != null && ticket.bytes().length != CopyDatagrams.TAG_LENGTH) {
      throw new WireException("a forwarder without a ticket");
    }
    InetSocketAddress group = Addresses.readWithPort(in, true);
    return new WayFrame(
        way, instead, forwarder, ticket, group, group == null ? null : Addresses.read(in, false));
  }
}
