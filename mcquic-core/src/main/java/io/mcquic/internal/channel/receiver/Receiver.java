package io.mcquic.internal.channel.receiver;
import java.net.InetSocketAddress;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.channel.copies.ForwardingPort;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.channel.copies.Forwarding;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.receiver.feedback.ArrivalMeter;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.CloseFrame;
import io.mcquic.internal.wire.EndFrame;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WireException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The receiving state machine of one subscription, across connections and restarts of the source.
 *
 * <p>After any other call, or a batch of them, the caller runs {@link #poll} before it waits, and
 * again at the deadline that it returns.
 */
public final class Receiver {
  /** How long the last confirmation waits for its answer before the subscription ends anyway. */
  private static final long FAREWELL = 2 * Time.SECOND;

  private final ReceiverSettings settings;
  private final MessageSink sink;
  private final ReceiverOutput output;
  private final RandomGenerator random;
  private final ReceiverCounters counters = new ReceiverCounters();

  /** Frames that overtook MC_ANNOUNCE. The source sends no others before it has our answer. */
  private final List<Frame> premature = new ArrayList<>();

  private final @Nullable Forwarding forwarding; private @Nullable ControlPath control;
  private @Nullable Membership membership;
  private @Nullable EndFrame end;
  private boolean announced;
  private boolean multicast;
  private boolean ended;
  private long farewellAt = Time.NEVER;
  private int epochs;

  public Receiver(
      ReceiverSettings settings, MessageSink sink, ReceiverOutput output, RandomGenerator random) {
    this.settings = settings;
    this.sink = sink;
    this.output = output;
    this.random = random;
    multicast = settings.multicast(); ForwardingPort port = output.forwardingPort(); forwarding = port == null ? null : new Forwarding(port);
  }

  /** Subscribes on a new connection, resuming where the last one stopped. */
  public void connect(ControlPath newControl) {
    if (ended) {
      return;
    }
    control = newControl;
    announced = false;
    premature.clear();
    if (forwarding != null && forwarding.isDedicated()) {
newControl.send(new SubscribeFrame(settings.channel(), settings.token(), 0, Secret.EMPTY, new Features(Features.ALL.bits() | Features.FORWARDER))); return; }
AnnounceFrame earlier = membership == null ? null : membership.announce();
    newControl.send(
        earlier == null
            ? new SubscribeFrame(settings.channel(), settings.token())
            : new SubscribeFrame(
                settings.channel(), settings.token(), earlier.clientId(), earlier.ticket()));
  }

  /** Returns whether the source has yet to answer a subscription that follows an earlier one. */
  public boolean isResuming() {
    return membership != null && !announced && !ended;
  }

  public void onDisconnect() {
    control = null;
    announced = false;
    if (membership != null) {
      membership.disconnect();
    }
    if (hasEverything()) {
      finish(Cause.FINISHED, "");
    }
  }

  /** Ends the subscription from this side, and tells the source. */
  public void close(Cause cause, String detail) {
    if (!ended && control != null) {
      control.send(
          new CloseFrame(cause, membership == null ? 0 : membership.reporter().consumed(), detail));
    }
    finish(cause, detail);
  }

  /** Ends the subscription because the source is gone. What arrived in order is still delivered. */
  public void abandon(Cause cause, String detail) {
    abandon(cause, detail, end == null ? 0 : end.messages());
  }

  private void abandon(Cause cause, String detail, long begun) {
    if (!ended && membership != null) {
      membership.reassembly().abandon(begun);
    }
    finish(cause, detail);
  }

  /** Joins or leaves the multicast path. No message is lost or doubled by that. */
  public void setMulticast(boolean wanted, long now) {
    multicast = wanted;
    if (membership != null && !ended) {
      membership.path().setWanted(wanted, announced, now);
    }
  }

  /** Returns how many memberships there have been. Message numbers may start again with each. */
  public int epochs() {
    return epochs;
  }

  /** Returns the number below which every message has gone to the sink, whole or as a loss. */
  public long handedOver() {
    return membership == null ? 0 : membership.reassembly().messages();
  }

  /** Notes that the application is done with what {@link #handedOver} counted in an epoch. */
  public void onConsumed(int epoch, long messages) {
    if (membership != null && epoch == epochs) {
      membership.reporter().onConsumed(messages);
    }
  }

  /** Returns whether {@link #onConsumed} is urgent. Otherwise it is in time at the next poll. */
  public boolean awaitsConsumption() {
    return membership == null || end != null || membership.reporter().awaitsConsumption();
  }

  /** Returns when the source was last heard on the multicast path. */
  public long heardAt() {
    return membership == null ? Time.LONG_AGO : membership.path().heardAt();
  }

  /** Returns what the source announced, or null before that. */
  public @Nullable ChannelInfo info() {
    return membership != null ? membership.announce().info() : forwarding == null ? null : forwarding.info();
  }

  /** Copies a datagram from either multicast path, or several that the kernel has merged. */
  public void onDatagram(ByteBuffer datagram, long now) {
    if (membership != null) {
      membership.onDatagram(datagram, now);
    }
  }

  /**
 * Takes a datagram of this channel from the connection's socket.
 *
 * @param from its sender, or null for the source
 */
public void onCopy(ByteBuffer datagram, @Nullable InetSocketAddress from, long now) {
ByteBuffer packet = membership != null ? membership.onCopy(datagram, from, now) : from == null ? datagram : null;
if (packet != null && forwarding != null) { forwarding.onPacket(packet); } }

public void onForwarderGroup(ByteBuffer datagram, long now) { if (membership != null) { membership.onForwarderGroup(datagram, now); } }

/** Takes a datagram from the socket on which this host forwards. */
public void onRequest(ByteBuffer datagram, InetSocketAddress from, long now) { if (forwarding != null && !ended) { forwarding.onRequest(datagram, from, now); } }

/** Notes that the data socket had nothing more to read. */
  public void onSocketEmpty(long now) {
    if (membership != null) {
      membership.onSocketEmpty(now);
    }
  }

  public void onFrame(Frame frame, long now) {
    if (ended || control == null) {
      return;
    }
    try {
      if (frame instanceof CloseFrame close) {
        abandon(
            close.cause() == Cause.NONE ? Cause.SENDER_CLOSED : close.cause(),
            close.text(),
            close.messages());
      } else if (frame instanceof AnnounceFrame announce) {
        onAnnounce(announce, control, now);
      } else if (!announced || membership == null) {
        if (!(frame instanceof StateFrame || frame instanceof EndFrame)
            || premature.size() == 1024) {
          throw new WireException("frame type " + frame.type() + " before MC_ANNOUNCE");
        }
        premature.add(frame);
      } else if (frame instanceof EndFrame last) {
        end = last;
        membership.onEnd(last);
      } else {
        membership.onFrame(frame, now);
      }
    } catch (WireException e) {
      onViolation(e);
    }
  }

  private void onViolation(WireException e) {
    close(Cause.PROTOCOL_ERROR, "the sender broke the protocol: " + e.getMessage());
  }

  private void onAnnounce(AnnounceFrame announce, ControlPath path, long now) throws WireException {
    if (announced) {
      return;
    }
    if (forwarding != null && forwarding.isDedicated()) { beginForwarding(forwarding, announce, path); return; }
boolean resumed =
        membership != null && membership.announce().ticket().equals(announce.ticket());
    if (!resumed && !begin(announce)) {
      return;
    }
    announced = true;
    farewellAt = Time.NEVER;
    output.onAdmitted();
    Membership current = Objects.requireNonNull(membership);
    if (forwarding != null) { forwarding.onAnnounce(announce, path); }
current.connect(path, resumed, now);
    for (Frame frame : List.copyOf(premature)) {
      onFrame(frame, now);
    }
    premature.clear();
  }

  private void beginForwarding(Forwarding dedicated, AnnounceFrame announce, ControlPath path) {
if (announce.features().has(Features.FORWARDER)) { announced = true; dedicated.onAnnounce(announce, path); output.onAdmitted(); }
else { close(Cause.NOT_ADMITTED, "the sender is of a release that knows no forwarders"); } }

/** Starts a new membership, or ends the subscription and returns false. */
  private boolean begin(AnnounceFrame announce) throws WireException {
    ChannelInfo info = announce.info();
    SourceAuthenticator.Verifier verifier = info.hasSignatures() ? verifierFor(info) : null;
    long bufferBytes = (long) info.windowSymbols() * info.symbolSize();
    if (info.auth() == AuthMethod.NONE && !settings.allowUnauthenticated()) {
      close(
          Cause.AUTHENTICATION_REQUIRED,
          "the channel has no source authentication, and neither the link nor the settings allow that");
    } else if (info.hasSignatures() && verifier == null) {
      close(
          Cause.AUTHENTICATION_REQUIRED,
          "the channel is signed with '"
              + info.algorithm()
              + "', for which no authenticator is set");
    } else if (bufferBytes > settings.maxBufferBytes()) {
      close(
          Cause.LIMIT_REACHED,
          "the channel needs a buffer of "
              + bufferBytes
              + " bytes; raise maxBufferSize from "
              + settings.maxBufferBytes());
    } else if (membership != null) {
      leaveBehind(membership, announce);
    }
    if (!ended) {
      epochs++;
      end = null;
      membership =
          new Membership(announce, settings, multicast, verifier, sink, output, counters, random);
    }
    return !ended;
  }

  private void leaveBehind(Membership old, AnnounceFrame announce) throws WireException {
    old.disconnect();
    boolean sameEpoch = old.announce().info().epoch() == announce.info().epoch();
    old.reassembly().abandon(sameEpoch ? announce.firstMessage() : 0);
    if (!sameEpoch) {
      output.onEvent(
          EventKind.SENDER_RESTARTED,
          Cause.SENDER_RESTARTED,
          "message numbers start again; what the earlier run had not delivered is lost");
    } else if (!announce.info().isTimely()) {
      close(Cause.TOO_SLOW, "the sender dropped this receiver while it was disconnected");
    } else if (old.reassembly().untouchedFrom() > announce.firstMessage()) {
      throw new WireException("it would repeat messages from " + announce.firstMessage() + " on");
    }
  }

  private SourceAuthenticator.@Nullable Verifier verifierFor(ChannelInfo info)
      throws WireException {
    for (SourceAuthenticator authenticator : settings.authenticators()) {
      if (authenticator.algorithm().equals(info.algorithm())) {
        try {
          return authenticator.verifier(info.publicKey().bytes());
        } catch (IllegalArgumentException e) {
          throw new WireException("its public key is malformed");
        }
      }
    }
    return null;
  }

  private boolean hasEverything() {
    return end != null
        && membership != null
        && membership.reassembly().messages() >= end.messages();
  }

  /** Delivers, asks and reports what is due, and returns when to be called again. */
  public long poll(long now) {
// Packets are passed on before they are opened, so that a tree adds little delay.
long deadline = forwarding == null || ended ? Time.NEVER : forwarding.poll(announced ? control : null, now);
return Math.min(deadline, pollMembership(now)); }

private long pollMembership(long now) { Membership current = membership;
    if (ended || current == null) {
      return Time.NEVER;
    }
    long deadline;
    try {
      deadline = current.poll(now);
    } catch (WireException e) {
      onViolation(e);
      return Time.NEVER;
    }
    if (end != null
        && announced
        && farewellAt == Time.NEVER && (forwarding == null || forwarding.members() == 0) && current.reporter().consumed() >= end.messages()) {
      current.report(true, now);
      farewellAt = now + FAREWELL;
    }
    if (now >= farewellAt) {
      finish(Cause.FINISHED, "");
      return Time.NEVER;
    }
    return Math.min(deadline, farewellAt);
  }

  private void finish(Cause cause, String detail) {
    if (!ended) {
      ended = true;
      control = null;
      if (membership != null) {
        membership.disconnect();
      }
      output.onEnd(cause, detail);
    }
  }

  public ReceiverSnapshot snapshot() {
    if (forwarding != null) { counters.forwardedTo = forwarding.members(); counters.forwardedBytes = forwarding.sentBytes(); }
return membership != null ? membership.snapshot() : counters.snapshot(announced ? control : null, false, Cause.NONE, Way.CONNECTION, new ArrivalMeter(), 0, 0, 0, -1);
  }
}
