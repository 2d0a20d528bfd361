package io.mcquic.internal.channel.receiver;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.channel.copies.Forwarding;
import io.mcquic.internal.channel.copies.ForwardingPort;
import io.mcquic.internal.channel.receiver.feedback.ArrivalMeter;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.CloseFrame;
import io.mcquic.internal.wire.CreditFrame;
import io.mcquic.internal.wire.EndFrame;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.ReplayFrame;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WireException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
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

  private final ReceiverOutput output;
  private final RandomGenerator random;
  private final ReceiverCounters counters = new ReceiverCounters();
  private final Ledger ledger;
  private final Continuity continuity;

  private final HeldFrames premature = new HeldFrames();

  private final @Nullable Forwarding forwarding;
  private @Nullable ControlPath control;

  /** The latest admission. A replay, and then a membership, follow from it. */
  private @Nullable AnnounceFrame admission;

  private SourceAuthenticator.@Nullable Verifier verifier;
  private @Nullable ReplayReader replay;
  private @Nullable Membership membership;
  private @Nullable EndFrame end;
  private boolean announced;
  private boolean multicast;
  private boolean ended;
  private boolean damaged;
  private long farewellAt = Time.NEVER;

  public Receiver(
      ReceiverSettings settings, MessageSink sink, ReceiverOutput output, RandomGenerator random) {
    this.settings = settings;

    this.output = output;
    this.random = random;
    multicast = settings.multicast();
    ledger = new Ledger(sink, counters, settings.failOnLoss());
    continuity = new Continuity(settings, ledger, counters, output);
    ForwardingPort port = output.forwardingPort();
    forwarding = port == null ? null : new Forwarding(port);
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
      newControl.send(
          new SubscribeFrame(
              settings.channel(),
              settings.token(),
              0,
              forwarding.ticket(),
              new Features(Features.ALL.bits() | Features.FORWARDER)));
      return;
    }
    replay = null;
    AnnounceFrame earlier = admission;
    newControl.send(
        new SubscribeFrame(
            settings.channel(),
            settings.token(),
            earlier == null ? 0 : earlier.clientId(),
            earlier == null ? Secret.EMPTY : earlier.ticket(),
            Features.ALL,
            continuity.request(earlier != null && earlier.info().isTimely())));
  }

  /** Returns whether the source has yet to answer a subscription that follows an earlier one. */
  public boolean isResuming() {
    return info() != null && !announced && !ended;
  }

  public boolean hasEnded() {
    return ended;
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
      control.send(new CloseFrame(cause, ledger.consumed(), detail, counters.firstMissing));
    }
    finish(cause, detail);
  }

  /** Ends the subscription because the source is gone. What arrived in order is still delivered. */
  public void abandon(Cause cause, String detail) {
    abandon(cause, detail, end == null ? 0 : end.messages());
  }

  private void abandon(Cause cause, String detail, long begun) {
    if (ended) {
      return;
    }
    drainAll();
    if (hasEverything() && cause != Cause.REMOVED) {
      finish(Cause.FINISHED, "");
      return;
    }
    if (membership != null) {
      membership.reassembly().abandon();
    }
    ledger.abandon(begun);
    finish(cause, detail);
  }

  /** Delivers what has arrived in order, whatever the sink's room. */
  private void drainAll() {
    if (membership != null) {
      membership.reassembly().drainAll();
    }
    try {
      if (replay != null) {
        replay.advance(true);
      }
    } catch (WireException e) {
      // It is ending anyway, and what could not be read is reported as lost.
      replay = null;
    }
  }

  /** Joins or leaves the multicast path. No message is lost or doubled by that. */
  public void setMulticast(boolean wanted, long now) {
    multicast = wanted;
    if (membership != null && !ended) {
      membership.path().setWanted(wanted, announced, now);
    }
  }

  /** Returns how often the message numbers have been set: at the start, a restart or a snapshot. */
  public int epochs() {
    return ledger.epoch();
  }

  /** Returns the number below which every message has gone to the sink, whole or as a loss. */
  public long handedOver() {
    return ledger.next();
  }

  /** Notes that the application is done with what {@link #handedOver} counted in an epoch. */
  public void onConsumed(int epoch, long messages) {
    ledger.onConsumed(epoch, messages);
    if (membership != null) {
      membership.reporter().onConsumed(ledger.consumed());
    }
  }

  /** Returns whether {@link #onConsumed} is urgent. Otherwise it is in time at the next poll. */
  public boolean awaitsConsumption() {
    return membership == null
        ? replay == null
        : end != null || membership.reporter().awaitsConsumption();
  }

  /** Returns when the source was last heard on the multicast path. */
  public long heardAt() {
    return membership == null ? Time.LONG_AGO : membership.path().heardAt();
  }

  /** Returns what the source announced, or null before that. */
  public @Nullable ChannelInfo info() {
    return admission != null ? admission.info() : forwarding == null ? null : forwarding.info();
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
    boolean awaited = membership != null ? membership.onCopy(datagram, from, now) : from == null;
    if (awaited && forwarding != null) {
      forwarding.onPacket(datagram);
    }
  }

  public void onForwarderGroup(ByteBuffer datagram, long now) {
    if (membership != null) {
      membership.onForwarderGroup(datagram, now);
    }
  }

  /** Takes a datagram from the socket on which this host forwards. */
  public void onRequest(ByteBuffer datagram, InetSocketAddress from, long now) {
    if (forwarding != null && !ended) {
      forwarding.onRequest(datagram, from, now);
    }
  }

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
        onClose(close);
      } else if (frame instanceof AnnounceFrame announce) {
        onAnnounce(announce, now);
      } else if (!announced) {
        premature.add(frame);
      } else if (frame instanceof EndFrame last) {
        end = last;
        if (membership != null) {
          membership.onEnd(last);
        }
      } else if (frame instanceof ReplayFrame past) {
        // One that was sent twice can come after the replay's end.
        if (replay != null) {
          replay.onFrame(past);
        }
      } else if (membership == null) {
        premature.add(frame);
      } else {
        membership.onFrame(frame, now);
      }
    } catch (WireException e) {
      onViolation(e);
    }
  }

  private void onClose(CloseFrame close) {
    if (close.cause() == Cause.TOO_SLOW && admission != null && continuity.mayCatchUp(admission)) {
      onDisconnect();
      output.subscribeAgain();
    } else {
      abandon(
          close.cause() == Cause.NONE ? Cause.SENDER_CLOSED : close.cause(),
          close.text(),
          close.messages());
    }
  }

  private void onViolation(WireException e) {
    close(Cause.PROTOCOL_ERROR, "the sender broke the protocol: " + e.getMessage());
  }

  private void onAnnounce(AnnounceFrame announce, long now) throws WireException {
    if (announced) {
      return;
    }
    if (forwarding != null && forwarding.isDedicated()) {
      beginForwarding(forwarding, announce);
      return;
    }
    boolean resumed =
        membership != null
            && membership.announce().ticket().equals(announce.ticket())
            && membership.announce().firstSymbol() == announce.firstSymbol()
            && !announce.place().replays();
    if (resumed) {
      continuity.onResumed();
    } else {
      Acceptance acceptance = Acceptance.of(announce.info(), settings);
      verifier = acceptance.verifier();
      if (mayGoOn(acceptance.refusal())) {
        begin(announce);
      }
    }
    if (!ended) {
      announced = true;
      farewellAt = Time.NEVER;
      if (forwarding != null && control != null) {
        forwarding.onAnnounce(announce, control);
      }
      goOn(resumed, now);
    }
  }

  private void beginForwarding(Forwarding dedicated, AnnounceFrame announce) {
    if (announce.features().has(Features.FORWARDER) && control != null) {
      announced = true;
      dedicated.onAnnounce(announce, control);
      output.onAdmitted();
    } else {
      close(Cause.NOT_ADMITTED, "the sender is of a release that knows no forwarders");
    }
  }

  /** Connects the membership, if there is one yet, and takes the frames that have waited. */
  private void goOn(boolean resumed, long now) {
    if (membership != null && control != null) {
      output.onAdmitted();
      membership.connect(control, resumed, now);
    }
    premature.takeAll().forEach(frame -> onFrame(frame, now));
  }

  /** Leaves any earlier membership behind, and starts a replay or a new one. */
  private void begin(AnnounceFrame announce) throws WireException {
    if (membership != null) {
      membership.disconnect();
      membership.reassembly().drainAll();
      if (announce.place().run() != ledger.run()) {
        membership.reassembly().abandon();
      }
      damaged |= membership.reassembly().isDamaged();
    }
    membership = null;
    end = null;
    admission = announce;
    if (announce.place().replays()) {
      replay = new ReplayReader(announce, ledger, continuity, counters);
    } else if (announce.place().start() < announce.firstMessage()) {
      throw new WireException("it starts before its first symbol");
    } else if (mayGoOn(continuity.onStart(announce, announce.place().start()))) {
      join(announce);
    }
  }

  private boolean mayGoOn(Continuity.@Nullable Refusal refusal) {
    if (refusal != null) {
      close(refusal.cause(), refusal.detail());
    } else if (ledger.isStopped()) {
      close(Cause.MESSAGE_LOST, "message " + ledger.next() + " was lost");
    }
    return !ended;
  }

  private void join(AnnounceFrame announce) {
    replay = null;
    membership =
        new Membership(announce, settings, multicast, verifier, ledger, output, counters, random);
    if (end != null) {
      membership.onEnd(end);
    }
  }

  private void pollReplay(ReplayReader reader, long now) throws WireException {
    reader.advance(false);
    if (!mayGoOn(reader.refusal()) || control == null) {
      return;
    }
    if (continuity.isAnswered()) {
      output.onAdmitted();
    }
    AnnounceFrame live = reader.live();
    if (live != null) {
      join(live);
      goOn(false, now);
    } else {
      CreditFrame credit = reader.takeCredit();
      if (credit != null) {
        control.send(credit);
      }
    }
  }

  private boolean hasEverything() {
    return end != null
        && ledger.epoch() > 0
        && !ledger.isInSnapshot()
        && ledger.next() >= end.messages();
  }

  /** Delivers, asks and reports what is due, and returns when to be called again. */
  public long poll(long now) {
    // Packets are passed on before they are opened, so that a tree adds little delay.
    long deadline =
        forwarding == null || ended ? Time.NEVER : forwarding.poll(announced ? control : null, now);
    return Math.min(deadline, pollMembership(now));
  }

  private long pollMembership(long now) {
    long deadline = Time.NEVER;
    try {
      if (replay != null && !ended) {
        pollReplay(replay, now);
      }
      if (membership != null && !ended) {
        deadline = membership.poll(now);
      }
    } catch (WireException e) {
      onViolation(e);
    }
    if (ended || !mayGoOn(null)) {
      return Time.NEVER;
    }
    if (end != null
        && membership != null
        && announced
        && (forwarding == null || forwarding.members() == 0)
        && farewellAt == Time.NEVER
        && ledger.consumed() >= end.messages()) {
      membership.report(true, now);
      farewellAt = now + FAREWELL;
    }
    if (now >= farewellAt || (control == null && hasEverything())) {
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
        damaged |= membership.reassembly().isDamaged();
      }
      if (cause == Cause.FINISHED && (damaged || ledger.isStopped())) {
        output.onEnd(Cause.MESSAGE_LOST, "the channel has finished, but messages were lost");
      } else {
        output.onEnd(cause, detail);
      }
    }
  }

  public ReceiverSnapshot snapshot() {
    if (forwarding != null) {
      counters.forwardedTo = forwarding.members();
      counters.forwardedBytes = forwarding.sentBytes();
    }
    return membership != null
        ? membership.snapshot()
        : counters.snapshot(
            announced ? control : null,
            false,
            Cause.NONE,
            Way.CONNECTION,
            new ArrivalMeter(),
            0,
            0,
            0,
            -1);
  }
}
