package io.mcquic.internal.wire;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import org.jspecify.annotations.Nullable;

/** IP addresses in frames. */
final class Addresses {
  private Addresses() {}

  static InetAddress read(WireReader in, boolean multicast) throws WireException {
    return of(in.bytes(16, "address"), multicast);
  }

  private static InetAddress of(byte[] bytes, boolean multicast) throws WireException {
    try {
      InetAddress address = InetAddress.getByAddress(bytes);
      if (address.isMulticastAddress() != multicast) {
        throw new WireException(
            address.getHostAddress() + " cannot be a " + (multicast ? "group" : "source"));
      }
      return address;
    } catch (UnknownHostException e) {
      throw new WireException("an address has neither 4 nor 16 bytes");
    }
  }

  /** Writes an address and its port, or for null an empty address alone. */
  static void writeWithPort(WireWriter out, @Nullable InetSocketAddress address) {
    if (address == null) {
      out.bytes(new byte[0]);
    } else {
      out.bytes(address.getAddress().getAddress()).varint(address.getPort());
    }
  }

  static @Nullable InetSocketAddress readWithPort(WireReader in, boolean multicast)
      throws WireException {
    byte[] bytes = in.bytes(16, "address");
    return bytes.length == 0
        ? null
        : new InetSocketAddress(of(bytes, multicast), in.varint(1, 65535, "port"));
  }
}
