package io.mcquic.internal.channel.copies;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.WayFrame;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/**
 * A forwarder sends only to members that the source has sent, at addresses that they have proven.
 */
class RepeaterTest {
  private static final Secret SECRET = Secret.random(16);
  private static final InetSocketAddress FORWARDER = new InetSocketAddress("10.0.0.1", 1);
  private static final InetSocketAddress HONEST = new InetSocketAddress("10.0.0.2", 1);
  private static final InetSocketAddress ROGUE = new InetSocketAddress("10.0.0.3", 1);
  private static final InetSocketAddress VICTIM = new InetSocketAddress("10.0.0.4", 1);
  private static final ChannelInfo INFO =
      new ChannelInfo(
          7,
          1,
          InetAddress.getLoopbackAddress(),
          new InetSocketAddress("232.1.1.1", 1),
          0,
          1200,
          64,
          AuthMethod.NONE,
          "",
          0,
          Secret.EMPTY);

  private final Map<InetSocketAddress, List<ByteBuffer>> sent = new HashMap<>();
  private final Repeater repeater =
      new Repeater(
          INFO,
          SECRET,
          null,
          10,
          (data, offset, length, to) ->
              sentTo(to).add(ByteBuffer.wrap(Arrays.copyOfRange(data, offset, offset + length))));
  private ByteBuffer request;

  private List<ByteBuffer> sentTo(InetSocketAddress address) {
    return sent.computeIfAbsent(address, unused -> new ArrayList<>());
  }

  private ForwarderLease lease(long member, byte[] ticket) {
    return new ForwarderLease(
        INFO.channelId(),
        member,
        new WayFrame(1, false, FORWARDER, new Secret(ticket), null, null),
        false,
        new CopyPort() {
          @Override
          public void send(byte[] data, int offset, int length, InetSocketAddress to) {
            request = ByteBuffer.wrap(data, offset, length);
          }

          @Override
          public int bufferBytes() {
            return 0;
          }

          @Override
          public boolean joinForwarder(InetSocketAddress group, InetAddress source) {
            return false;
          }

          @Override
          public void leaveForwarder() {}
        });
  }

  private void subscribe(long member, InetSocketAddress address) {
    ForwarderLease lease = lease(member, new Passes(SECRET).ticket(member));
    lease.poll(0);
    repeater.onRequest(request, address, 0);
    lease.onCookie(sentTo(address).remove(0));
    lease.poll(0);
    repeater.onRequest(request, address, 0);
  }

  private void forward(long now) {
    repeater.onPacket(ByteBuffer.allocate(1200));
    repeater.poll(now);
  }

  @Test
  void aMemberCannotTurnItOnAThirdParty() {
    subscribe(1, HONEST);
    subscribe(2, ROGUE);
    repeater.onRequest(request, VICTIM, 0);
    forward(0);

    assertThat(sentTo(VICTIM))
        .singleElement()
        .matches(cookie -> cookie.remaining() < request.remaining());
    assertThat(sentTo(HONEST)).hasSize(1);
  }

  @Test
  void aStrangerGetsNoAnswer() {
    subscribe(1, HONEST);
    lease(2, new Passes(SECRET).ticket(1)).poll(0);
    for (int length = request.remaining(); length >= 0; length--) {
      repeater.onRequest(request.slice(0, length), ROGUE, 0);
    }
    forward(0);

    assertThat(sentTo(ROGUE)).isEmpty();
    assertThat(sentTo(HONEST)).hasSize(1);
  }

  @Test
  void aLeaseEndsWithinASecondAndAnOldCookieRenewsNothing() {
    subscribe(1, HONEST);
    forward(Time.SECOND);
    assertThat(sentTo(HONEST)).isEmpty();

    repeater.onRequest(request, HONEST, 10 * Time.SECOND);

    assertThat(repeater.members()).isZero();
  }
}
