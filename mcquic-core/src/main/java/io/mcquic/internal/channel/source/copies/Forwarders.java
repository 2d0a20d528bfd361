package io.mcquic.internal.channel.source.copies;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.copies.Passes;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.membership.PeerBudget;
import io.mcquic.internal.channel.source.membership.PeerState;
import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.CloseFrame;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.ForwardFrame;
import io.mcquic.internal.wire.Place;
import io.mcquic.internal.wire.Prefix;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WayFrame;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A channel's dedicated forwarders. They are no members, and never get a key. */
public final class Forwarders {
  public static final int MAX = 1024;

  private final SourceSettings settings;
  private final SendWindow window;
  private final Set<MemberState> all = new LinkedHashSet<>();

  public Forwarders(SourceSettings settings, SendWindow window) {
    this.settings = settings;
    this.window = window;
  }

  Collection<MemberState> all() {
    return all;
  }

  public int size() {
    return all.size();
  }

  public boolean contains(MemberState client) {
    return client.features.has(Features.FORWARDER);
  }

  public MemberState admit(
      SubscribeFrame request, ControlPath control, PeerBudget budget, long now) {
    MemberState forwarder =
        new MemberState(0, new PeerState(budget, window.head(), now), settings, window, now);
    forwarder.features = request.features().known();
    forwarder.control = control;
    all.add(forwarder);
    forwarder.send(
        new AnnounceFrame(
            settings.info(),
            0,
            forwarder.ticket,
            0,
            0,
            forwarder.features,
            settings.maxPacketSize(),
            new Place(settings.feed().run(), 0, false, false)));
    return forwarder;
  }

  public void remove(MemberState forwarder, Cause cause, String detail) {
    if (all.remove(forwarder)) {
      forwarder.send(new CloseFrame(cause, 0, detail));
      forwarder.depart(cause);
    }
  }

  public void removeAll(Cause cause, String detail) {
    List.copyOf(all).forEach(forwarder -> remove(forwarder, cause, detail));
  }

  /** Returns the forwarder that is nearest to a member, of those that serve it and are there. */
  @Nullable MemberState nearest(MemberState member, long now) {
    InetAddress address = addressOf(member);
    MemberState best = null;
    int bestBits = -1;
    for (MemberState forwarder : all) {
      boolean rests =
          forwarder.equals(member.way.failedBy) && !member.way.forwardersRest.isOver(now);
      int bits =
          address == null || rests || !Ways.isThere(forwarder, now)
              ? -1
              : nearness(forwarder, address);
      if (bits > bestBits) {
        best = forwarder;
        bestBits = bits;
      }
    }
    return best;
  }

  private static int nearness(MemberState forwarder, InetAddress member) {
    ForwardFrame offer = forwarder.way.offer;
    InetAddress seen = addressOf(forwarder);
    if (offer == null || seen == null) {
      return -1;
    }
    boolean serves =
        seen.equals(member) || offer.serves().stream().anyMatch(prefix -> prefix.contains(member));
    return serves ? Math.max(0, Prefix.sharedBits(seen, member)) : -1;
  }

  /** Returns the offer of a way through a client that forwards. */
  static WayFrame wayThrough(MemberState forwarder, MemberState member) {
    ForwardFrame offer = Objects.requireNonNull(forwarder.way.offer);
    InetAddress seen = Objects.requireNonNull(addressOf(forwarder));
    // A forwarder's word on its address counts only behind its own NAT, or it could name a victim.
    InetSocketAddress address =
        seen.equals(addressOf(member))
            ? offer.local()
            : new InetSocketAddress(seen, offer.local().getPort());
    if (forwarder.way.tickets == null) {
      forwarder.way.tickets = new Passes(forwarder.ticket);
    }
    Secret ticket = new Secret(forwarder.way.tickets.ticket(member.id()));
    return new WayFrame(
        member.way.number,
        false,
        address,
        ticket,
        offer.group(),
        offer.group() == null ? null : offer.local().getAddress());
  }

  static @Nullable InetAddress addressOf(MemberState client) {
    return client.control == null ? null : client.control.peerAddress();
  }
}
