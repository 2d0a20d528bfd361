package io.mcquic.internal.channel.copies;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.CopyDatagrams;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import io.mcquic.internal.wire.WireWriter;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Passes sealed packets on, to the members that the source has sent here. A member proves its
 * address by a cookie, and is served for as long as it renews its request.
 */
public final class Repeater {
  private static final long LEASE = 900 * Time.MILLI;
  private static final long PROBE_INTERVAL = 100 * Time.MILLI;

  /** A cookie holds for one to two of these. */
  private static final long COOKIE_PERIOD = 4 * Time.SECOND;

  private static final int MAX_BATCH_BYTES = 256 << 10;

  private record Lease(InetSocketAddress address, Wish wish, long until) {}

  private final ChannelInfo info;
  private final Passes tickets;
  private final Passes cookies = new Passes(Secret.random(32));
  private final @Nullable InetSocketAddress group;
  private final int maxMembers;
  private final DatagramOutlet outlet;

  /** By member, the one that ends soonest first. */
  private final Map<Long, Lease> leases = new LinkedHashMap<>();

  private final DatagramBatch batch = new DatagramBatch();
  private int groupMembers;
  private long probeAt;
  private long sentBytes;

  /** Takes the secret that this host shares with the source, and the group that it may send to. */
  public Repeater(
      ChannelInfo info,
      Secret secret,
      @Nullable InetSocketAddress group,
      int maxMembers,
      DatagramOutlet outlet) {
    this.info = info;
    this.group = group;
    this.maxMembers = maxMembers;
    this.outlet = outlet;
    tickets = new Passes(secret);
  }

  public int members() {
    return leases.size();
  }

  public long sentBytes() {
    return sentBytes;
  }

  /** Takes a datagram from anybody. Without a ticket it gets no answer. */
  public void onRequest(ByteBuffer datagram, InetSocketAddress from, long now) {
    if (!CopyDatagrams.belongsTo(info.channelId(), datagram)
        || CopyDatagrams.typeOf(info.channelId(), datagram) != CopyDatagrams.REQUEST) {
      return;
    }
    try {
      WireReader in = CopyDatagrams.fields(datagram);
      long member = in.fixed(Long.BYTES);
      int ticket = in.skip(CopyDatagrams.TAG_LENGTH);
      int cookie = in.skip(CopyDatagrams.TAG_LENGTH);
      Wish wish = Wish.of(in.u8());
      if (!tickets.isTicket(member, in.array(), ticket)) {
        return;
      }
      long period = now / COOKIE_PERIOD;
      boolean fresh = cookies.matches(claim(member, from, period), in.array(), cookie);
      if (fresh || cookies.matches(claim(member, from, period - 1), in.array(), cookie)) {
        lease(
            member,
            new Lease(from, group == null && wish != Wish.STOP ? Wish.COPIES : wish, now + LEASE));
      }
      if (!fresh && wish != Wish.STOP) {
        WireWriter out =
            CopyDatagrams.start(new WireWriter(32), info.channelId(), CopyDatagrams.COOKIE);
        out.raw(cookies.issue(claim(member, from, period)), 0, CopyDatagrams.TAG_LENGTH);
        outlet.send(out.array(), 0, out.position(), from);
      }
    } catch (WireException tooShort) {
      // A stranger learns nothing.
    }
  }

  private static WireWriter claim(long member, InetSocketAddress address, long period) {
    return new WireWriter(48)
        .fixed(member, 8)
        .fixed(period, 8)
        .fixed(address.getPort(), 2)
        .bytes(address.getAddress().getAddress());
  }

  private void lease(long member, Lease lease) {
    end(member);
    if (lease.wish() != Wish.STOP && leases.size() < maxMembers) {
      leases.put(member, lease);
      groupMembers += lease.wish() == Wish.COPIES ? 0 : 1;
    }
  }

  private void end(long member) {
    Lease lease = leases.remove(member);
    groupMembers -= lease == null || lease.wish() == Wish.COPIES ? 0 : 1;
  }

  /** Copies one of the channel's packets, which leaves with the next poll at the latest. */
  public void onPacket(ByteBuffer packet) {
    if (!leases.isEmpty()) {
      batch.add(packet);
      if (batch.bytes() >= MAX_BATCH_BYTES) {
        flush();
      }
    }
  }

  /** Sends what has come, and returns when to be called again. */
  public long poll(long now) {
    long deadline = expire(now);
    flush();
    if (group == null || groupMembers == 0) {
      return deadline;
    }
    if (now >= probeAt) {
      probeAt = now + PROBE_INTERVAL;
      WireWriter probe =
          CopyDatagrams.start(
              new WireWriter(info.packetSize()), info.channelId(), CopyDatagrams.PROBE);
      outlet.send(probe.array(), 0, info.packetSize(), group);
    }
    return Math.min(deadline, probeAt);
  }

  private long expire(long now) {
    while (!leases.isEmpty()) {
      Map.Entry<Long, Lease> first = leases.entrySet().iterator().next();
      if (first.getValue().until() > now) {
        return first.getValue().until();
      }
      end(first.getKey());
    }
    return Time.NEVER;
  }

  private void flush() {
    if (batch.count() == 0) {
      return;
    }
    boolean multicast = false;
    for (Lease lease : leases.values()) {
      multicast |= lease.wish() == Wish.GROUP;
      if (lease.wish() != Wish.GROUP) {
        sendTo(lease.address());
      }
    }
    if (multicast && group != null) {
      sendTo(group);
    }
    batch.clear();
  }

  private void sendTo(InetSocketAddress address) {
    batch.sendTo(outlet, address);
    sentBytes += batch.bytes();
  }
}
