package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.auth.AuthMethod;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Copies, forwarders and members that forward, on real sockets. Members here decline the sender's
 * multicast.
 */
class ForwardingTest extends Loopback {
  private record Host(Subscription subscription, Received received, BlockingQueue<Delivery> ways) {
    void await(Delivery way) throws InterruptedException {
      while (ways.take() != way) { // Earlier ways do not matter.
      }
    }
  }

  private Host join(String link, SubscriptionOptions.Builder options) throws IOException {
    BlockingQueue<Delivery> ways = new LinkedBlockingQueue<>();
    Received received = new Received();
    McquicClient client =
        connect(McquicClient.builder(link).onDeliveryChange(change -> ways.add(change.delivery())));
    return new Host(
        client.subscribe(client.linkChannel(), options.build(), received), received, ways);
  }

  private static SubscriptionOptions.Builder unicast() {
    return SubscriptionOptions.builder().multicast(false);
  }

  private static void assertAllGet(Channel channel, List<Host> hosts) throws Exception {
    List<byte[]> sent = IntStream.range(0, 40).mapToObj(i -> bytes(20_000, i)).toList();
    for (byte[] message : sent) {
      channel.send(message);
    }
    channel.confirm().get();
    hosts.forEach(host -> host.received().assertGot(sent));
  }

  @ParameterizedTest
  @CsvSource({
    "BATCH,127.0.0.1",
    "NONE,127.0.0.1",
    "PACKET,127.0.0.1",
    "STREAM,127.0.0.1",
    "TAGS,127.0.0.1",
    "AUTO,::1"
  })
  void copiesAndThenAForwarderServeUnderEveryMethod(AuthMethod method, String address)
      throws Exception {
    Channel channel =
        start(server().listen(new InetSocketAddress(address, 0)))
            .openChannel("test", options().authentication(method).build());
    List<Host> hosts = List.of(join(channel.link(), unicast()), join(channel.link(), unicast()));
    for (Host host : hosts) {
      host.await(Delivery.COPIES);
    }
    assertAllGet(channel, hosts);
    assertThat(hosts)
        .allMatch(
            host ->
                host.subscription().stats().copiedBytes() > 400_000
                    && host.subscription().stats().unicastBytes() < 1_600_000
                    && host.subscription().stats().path() == DeliveryPath.UNICAST);

    Forwarder forwarder =
        connect(McquicClient.builder(channel.forwarderLink()))
            .forward("test", ForwarderOptions.builder().multicast(false).build());
    for (Host host : hosts) {
      host.await(Delivery.FORWARDER);
    }
    assertAllGet(channel, hosts);
    assertThat(forwarder.forwardedBytes()).isGreaterThan(800_000);
    assertThat(channel.stats().forwarders()).isEqualTo(1);
    assertThat(channel.members()).hasSize(2);

    forwarder.close();
    assertAllGet(channel, hosts);
    for (Host host : hosts) {
      host.await(Delivery.COPIES);
    }
  }

  @Test
  void forwarderMulticastsToThoseThatTheSendersMulticastMisses() throws Exception {
    Channel channel = channel(options());
    Forwarder forwarder = connect(channel).forward();
    List<Host> hosts = new ArrayList<>();
    for (int i = 0; i < 2; i++) {
      hosts.add(join(channel.link(), SubscriptionOptions.builder().simulatedLoss(1)));
    }
    for (Host host : hosts) {
      host.await(Delivery.FORWARDER_MULTICAST);
    }

    assertAllGet(channel, hosts);

    assertThat(forwarder.members()).isEqualTo(2);
    channel.close();
    forwarder.awaitEnd();
  }

  @Test
  void membersThatForwardFormATreeAndAllFinish() throws Exception {
    Channel channel = channel(options());
    List<Host> hosts = new ArrayList<>();
    for (int i = 0; i < 7; i++) {
      hosts.add(join(channel.link(), unicast().forward(true)));
      hosts.get(i).await(i < 2 ? Delivery.COPIES : Delivery.FORWARDER);
    }

    assertAllGet(channel, hosts);

    assertThat(channel.members())
        .extracting(member -> member.stats().hops())
        .containsExactly(1, 1, 2, 2, 2, 2, 3);
    assertThat(hosts.get(0).subscription().stats().forwardedTo()).isEqualTo(2);
    channel.close();
    for (Host host : hosts) {
      host.subscription().awaitEnd();
    }
  }

  @Test
  void forwardersLinkLetsNobodySubscribeOrOpenAStream() throws Exception {
    Channel channel =
        start(server().onStream(stream -> stream.output().write(1)))
            .openChannel("test", options().build());
    McquicClient client = connect(McquicClient.builder(channel.forwarderLink()));
    client.forward();

    assertThatThrownBy(() -> client.subscribe(message -> {}))
        .hasMessageContaining("for forwarders")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.NOT_ADMITTED);
    assertThatThrownBy(
            () -> {
              QuicStream stream = client.openStream();
              stream.output().write(1);
              stream.output().flush();
              var unused = stream.input().read();
            })
        .isInstanceOf(IOException.class);
    assertThatThrownBy(() -> ForwarderOptions.builder().serves("10.2.0.0/33"))
        .hasMessageContaining("10.2.0.0/16");
    assertAllGet(channel, List.of(join(channel.link(), unicast())));
  }

  @Test
  void copiesFollowAPortThatANatHasChanged() throws Exception {
    McquicServer server = start(server());
    Channel channel = server.openChannel("test", options().packetSize(1400).build());
    UdpRelay nat = closing(new UdpRelay(server.address()));
    Host host = join(nat.linkTo(channel), unicast());
    host.await(Delivery.COPIES);

    nat.rebind();
    assertAllGet(channel, List.of(host));

    long before = host.subscription().stats().copiedBytes();
    while (host.subscription().stats().copiedBytes() < before + 400_000) {
      assertAllGet(channel, List.of(host));
    }
    assertThat(server.stats().connections()).isEqualTo(1);
  }

  @Test
  void channelsOnSeveralThreadsServeEveryWayAtOnce() throws Exception {
    McquicServer server = start(server().threads(3));
    ExecutorService senders = Executors.newCachedThreadPool();
    closing(senders::shutdownNow);
    List<Future<?>> runs = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      Channel channel = server.openChannel("c" + i, options().build());
      List<Host> hosts =
          List.of(
              join(channel.link(), SubscriptionOptions.builder().simulatedLoss(0.02)),
              join(channel.link(), unicast()),
              join(channel.link(), unicast().copies(false)));
      runs.add(
          senders.submit(
              () -> {
                for (int round = 0; round < 5; round++) {
                  assertAllGet(channel, hosts);
                }
                channel.close();
                for (Host host : hosts) {
                  host.subscription().awaitEnd();
                }
                return true;
              }));
    }

    assertThat(Thread.getAllStackTraces().keySet())
        .filteredOn(thread -> thread.getName().startsWith("mcquic-channels"))
        .hasSize(2);
    for (Future<?> run : runs) {
      run.get();
    }
    assertThat(server.channels()).isEmpty();
  }
}
