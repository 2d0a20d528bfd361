package io.mcquic.internal.channel.copies;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.CopyDatagrams;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.WayFrame;
import io.mcquic.internal.wire.WireWriter;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;

/** A member's side of a {@link Repeater}: asks for packets, by multicast if its probes arrive. */
public final class ForwarderLease {
  private static final long RENEWAL = 200 * Time.MILLI;
  private static final long GROUP_PATIENCE = 400 * Time.MILLI;

  private final long channelId;
  private final long member;
  private final InetSocketAddress forwarder;
  private final Secret ticket;
  private final CopyPort port;
  private final boolean joined;
  private final byte[] cookie = new byte[CopyDatagrams.TAG_LENGTH];
  private Wish sent = Wish.STOP;
  private long renewAt;
  private long groupHeardAt = Time.LONG_AGO;

  /** Takes an offer that names a forwarder, whose group it joins if it may. */
  public ForwarderLease(
      long channelId, long member, WayFrame offer, boolean multicast, CopyPort port) {
    this.channelId = channelId;
    this.member = member;
    this.port = port;
    forwarder = Objects.requireNonNull(offer.forwarder());
    ticket = offer.ticket();
    joined =
        multicast
            && offer.group() != null
            && offer.groupSource() != null
            && port.joinForwarder(offer.group(), offer.groupSource());
  }

  public InetSocketAddress forwarder() {
    return forwarder;
  }

  public boolean isByMulticast() {
    return sent == Wish.GROUP;
  }

  public void onCookie(ByteBuffer datagram) {
    if (datagram.remaining() >= CopyDatagrams.HEADER_LENGTH + cookie.length) {
      byte[] before = cookie.clone();
      datagram.get(datagram.position() + CopyDatagrams.HEADER_LENGTH, cookie);
      renewAt = Arrays.equals(before, cookie) ? renewAt : 0;
    }
  }

  /** Notes a full-size datagram on the forwarder's group. */
  public void onGroupHeard(long now) {
    groupHeardAt = now;
  }

  /** Renews the request if that is due, and returns when to be called again. */
  public long poll(long now) {
    Wish wish =
        !joined
            ? Wish.COPIES
            : now - groupHeardAt < GROUP_PATIENCE ? Wish.GROUP : Wish.COPIES_AND_PROBES;
    if (wish != sent || now >= renewAt) {
      renewAt = now + RENEWAL;
      request(wish);
    }
    return renewAt;
  }

  public void close() {
    request(Wish.STOP);
    if (joined) {
      port.leaveForwarder();
    }
  }

  private void request(Wish wish) {
    sent = wish;
    WireWriter out = CopyDatagrams.start(new WireWriter(64), channelId, CopyDatagrams.REQUEST);
    out.fixed(member, Long.BYTES)
        .raw(ticket.bytes(), 0, CopyDatagrams.TAG_LENGTH)
        .raw(cookie, 0, cookie.length)
        .u8(wish.code);
    port.send(out.array(), 0, out.position(), forwarder);
  }
}
