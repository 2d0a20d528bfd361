package io.mcquic.internal.channel.copies;

import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.ProgressFrame;
import io.mcquic.internal.wire.Secret;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** What a host that forwards has to do with the source: a dedicated one, or a member. */
public final class Forwarding {
  private static final int SITE_MEMBERS = 4096;

  /** Its place in the tree has three, and those that have just left it may linger. */
  private static final int TREE_MEMBERS = 6;

  private static final ProgressFrame STILL_HERE =
      new ProgressFrame(false, 0, 0, 0, 0, 0, 0, 0, 0, 0);

  private final ForwardingPort port;
  private @Nullable AnnounceFrame announce;
  private @Nullable Repeater repeater;
  private long earlierBytes;
  private long renewAt;

  public Forwarding(ForwardingPort port) {
    this.port = port;
  }

  public boolean isDedicated() {
    return port.isDedicated();
  }

  /** Returns the ticket of its latest admission, with which it waits for a sender that restarts. */
  public Secret ticket() {
    return announce == null ? Secret.EMPTY : announce.ticket();
  }

  public @Nullable ChannelInfo info() {
    return announce == null ? null : announce.info();
  }

  /** Returns how many members it serves. */
  public int members() {
    return repeater == null ? 0 : repeater.members();
  }

  public long sentBytes() {
    return earlierBytes + (repeater == null ? 0 : repeater.sentBytes());
  }

  /** Makes the offer, if the source knows of forwarding. */
  public void onAnnounce(AnnounceFrame latest, ControlPath control) {
    if (announce == null || !announce.ticket().equals(latest.ticket())) {
      earlierBytes = sentBytes();
      repeater =
          new Repeater(
              latest.info(),
              latest.ticket(),
              port.offer().group(),
              isDedicated() ? SITE_MEMBERS : TREE_MEMBERS,
              port);
    }
    announce = latest;
    if (latest.features().has(Features.COPIES)) {
      control.send(port.offer());
    }
  }

  public void onRequest(ByteBuffer datagram, InetSocketAddress from, long now) {
    if (repeater != null) {
      repeater.onRequest(datagram, from, now);
    }
  }

  public void onPacket(ByteBuffer packet) {
    if (repeater != null) {
      repeater.onPacket(packet);
    }
  }

  /** Passes on what has come, and returns when to be called again. */
  public long poll(@Nullable ControlPath control, long now) {
    long deadline = repeater == null ? Time.NEVER : repeater.poll(now);
    if (control == null || !isDedicated()) {
      return deadline;
    }
    if (now >= renewAt) {
      renewAt = now + Cadence.COPY_RENEWAL;
      control.send(STILL_HERE);
    }
    return Math.min(deadline, renewAt);
  }
}
