package io.mcquic.examples.internal.live;

import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Text;
import io.mcquic.examples.internal.live.UdpPlace.Setting;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The socket on which a relay's datagrams arrive. An interrupt leaves it open. */
final class Inlet implements AutoCloseable {
  private static final int SOCKET_BUFFER = 4 << 20;

  private final UdpPlace place;
  private final DatagramChannel socket;
  private final Selector selector;
  private String joinedOn = "";

  Inlet(UdpPlace place) throws Problem, IOException {
    this.place = place;
    socket = place.openSocket();
    selector = Selector.open();
    try {
      socket.setOption(
          StandardSocketOptions.SO_RCVBUF,
          Math.max(SOCKET_BUFFER, place.setting(Setting.BUFFER_SIZE, 0)));
      int port = place.setting(Setting.LOCALPORT, place.address().getPort());
      InetSocketAddress local = new InetSocketAddress(place.address().getAddress(), port);
      if (place.isGroup()) {
        join(local);
      } else {
        socket.bind(local);
      }
      socket.configureBlocking(false).register(selector, SelectionKey.OP_READ);
    } catch (IOException e) {
      close();
      throw Problem.local("cannot listen on " + place, e);
    }
  }

  private void join(InetSocketAddress group) throws IOException {
    NetworkInterface device = place.groupInterface();
    // A player on this host may watch the same group.
    socket.setOption(StandardSocketOptions.SO_REUSEADDR, true);
    try {
      socket.bind(group);
    } catch (SocketException e) {
      // Windows binds to no group, and Linux to no link-local one.
      socket.bind(new InetSocketAddress(group.getPort()));
    }
    if (place.sources().isEmpty()) {
      socket.join(group.getAddress(), device);
    }
    for (InetAddress source : place.sources()) {
      socket.join(group.getAddress(), device, source);
    }
    joinedOn = " on " + device.getName();
  }

  /** Fills the buffer with a datagram, or returns false if none is waiting. */
  boolean receive(ByteBuffer buffer) throws IOException {
    if (!(socket.receive(buffer.clear()) instanceof InetSocketAddress from)) {
      return false;
    }
    buffer.flip();
    return !place.blocked().contains(from.getAddress())
        && (place.sources().isEmpty() || place.sources().contains(from.getAddress()));
  }

  /** Waits for a datagram or an interrupt; with 0, for as long as it takes. */
  void await(long millis) throws IOException {
    selector.select(key -> {}, millis);
  }

  /** Returns how many datagrams found the socket full. Only Linux tells; elsewhere it is 0. */
  long overflows() {
    String port = ":%04X".formatted(socket.socket().getLocalPort());
    long drops = 0;
    for (String table : List.of("udp", "udp6")) {
      try (Stream<String> rows = Files.lines(Path.of("/proc/self/net", table))) {
        for (String row : rows.filter(each -> each.contains(port)).toList()) {
          String[] columns = row.strip().split(" +", -1);
          long count = Long.parseLong(columns[columns.length - 1]);
          if (count > 0
              && columns[1].endsWith(port)
              && openFiles().contains("socket:[" + columns[9] + "]")) {
            drops += count;
          }
        }
      } catch (IOException e) {
        // There is no such table on this system.
      }
    }
    return drops;
  }

  private static Set<String> openFiles() throws IOException {
    Set<String> files = new HashSet<>();
    try (Stream<Path> links = Files.list(Path.of("/proc/self/fd"))) {
      for (Path link : links.toList()) {
        try {
          files.add(Files.readSymbolicLink(link).toString());
        } catch (IOException e) {
          // It was closed meanwhile.
        }
      }
    }
    return files;
  }

  int bufferBytes() throws IOException {
    return socket.getOption(StandardSocketOptions.SO_RCVBUF);
  }

  @Override
  public String toString() {
    return "udp://"
        + Text.address(
            new InetSocketAddress(place.address().getAddress(), socket.socket().getLocalPort()))
        + joinedOn;
  }

  @Override
  public void close() throws IOException {
    selector.close();
    socket.close();
  }
}
