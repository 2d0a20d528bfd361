package io.mcquic.internal.wire;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * MC_FORWARD: a client offers to pass the group's packets on.
 *
 * @param local where it takes requests, as its own network knows it
 * @param group where it can multicast from that address, if it can
 * @param serves the addresses of its site
 */
public record ForwardFrame(
    InetSocketAddress local, @Nullable InetSocketAddress group, List<Prefix> serves)
    implements Frame {
  public static final int MAX_PREFIXES = 32;

  @Override
  public int type() {
    return FrameType.MC_FORWARD;
  }

  @Override
  public void writeFields(WireWriter out) {
    Addresses.writeWithPort(out, local);
    Addresses.writeWithPort(out, group);
    out.varint(serves.size());
    serves.forEach(prefix -> out.bytes(prefix.address().getAddress()).varint(prefix.length()));
  }

  static ForwardFrame read(WireReader in) throws WireException {
    InetSocketAddress local = Addresses.readWithPort(in, false);
    if (local == null) {
      throw new WireException("a forwarder without an address");
    }
    InetSocketAddress group = Addresses.readWithPort(in, true);
    List<Prefix> serves = new ArrayList<>();
    for (int rest = in.varint(0, MAX_PREFIXES, "number of prefixes"); rest > 0; rest--) {
      serves.add(new Prefix(Addresses.read(in, false), in.varint(0, 128, "prefix length")));
    }
    return new ForwardFrame(local, group, serves);
  }
}
