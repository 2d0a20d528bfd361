package io.mcquic.examples.internal.live;

import io.mcquic.Channel;
import io.mcquic.Member;
import io.mcquic.MemberStats;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Sends each datagram that arrives on a UDP port as a message, until it is interrupted. */
public final class RelaySender implements AutoCloseable {
  private static final int MAX_DATAGRAM = 65_535;
  private static final int SOCKET_BUFFER = 4 << 20;
  private static final Duration LINGER = Duration.ofSeconds(1);

  private final DatagramChannel socket;
  private final int waitFor;
  private final Console console;
  private long datagrams;
  private long bytes;
  private long dropped;

  /** Binds the port. */
  public RelaySender(InetSocketAddress address, int waitFor, Console console)
      throws Problem, IOException {
    if (address.getAddress().isMulticastAddress()) {
      throw new Problem(
          Exit.USAGE,
          "a relay listens on an address of this host; its multicast group goes into --group");
    }
    this.waitFor = waitFor;
    this.console = console;
    socket = DatagramChannel.open();
    try {
      socket.setOption(StandardSocketOptions.SO_RCVBUF, SOCKET_BUFFER).bind(address);
    } catch (IOException e) {
      socket.close();
      throw Problem.local("cannot listen on udp://" + Text.address(address), e);
    }
  }

  /** Sends until the thread is interrupted. */
  public void send(Channel channel, Report report) throws IOException {
    try {
      console.line(
          "relaying udp://"
              + Text.address((InetSocketAddress) socket.getLocalAddress())
              + " until Ctrl-C");
      if (waitFor > 0) {
        console.line("waiting for " + Text.count(waitFor, "receiver"));
      }
      if (channel.awaitMembers(waitFor, Duration.ofSeconds(Long.MAX_VALUE))) {
        relay(channel);
      }
    } catch (ClosedByInterruptException | InterruptedIOException e) {
      // Ctrl-C is how a relay ends.
      Thread.interrupted();
    }
    console.showEvents(false);
    List<Member> members = channel.members();
    channel.close(LINGER);
    describe(members, report);
  }

  private void relay(Channel channel) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocateDirect(MAX_DATAGRAM);
    while (true) {
      socket.receive(buffer.clear());
      int length = buffer.flip().remaining();
      // Waiting for room would only move the loss into the socket, where nobody counts it.
      if (length <= channel.maxMessageSize() && channel.trySend(buffer)) {
        datagrams++;
        bytes += length;
      } else if (dropped++ == 0) {
        console.line(
            "dropping datagrams: they are more than --rate, --buffer or the network can take");
      }
    }
  }

  private void describe(List<Member> members, Report report) {
    List<Report> rows = new ArrayList<>();
    for (Member member : members) {
      MemberStats stats = member.stats();
      String address = Text.address(member.address());
      rows.add(
          new Report()
              .put("address", address)
              .put("path", stats.path())
              .put("lostDatagrams", stats.lostMessages()));
      console.line(
          "receiver "
              + address
              + ": on "
              + Text.words(stats.path())
              + ", lost "
              + Text.count(stats.lostMessages(), "datagram"));
    }
    report
        .put("datagrams", datagrams)
        .put("bytes", bytes)
        .put("droppedDatagrams", dropped)
        .put("receivers", rows);
    console.line(
        "relayed "
            + Text.count(datagrams, "datagram")
            + ", "
            + Text.size(bytes)
            + "; dropped "
            + dropped);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
