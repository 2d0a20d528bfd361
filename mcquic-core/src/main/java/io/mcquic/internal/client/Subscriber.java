package io.mcquic.internal.client;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.channel.copies.CopyPort;
import io.mcquic.internal.channel.copies.ForwardingPort;
import io.mcquic.internal.channel.receiver.Receiver;
import io.mcquic.internal.channel.receiver.ReceiverOutput;
import io.mcquic.internal.channel.receiver.ReceiverSettings;
import io.mcquic.internal.channel.receiver.ReceiverSnapshot;
import io.mcquic.internal.net.UdpSocket;
import io.mcquic.internal.runtime.Callbacks;
import io.mcquic.internal.runtime.EndpointConfig;
import io.mcquic.internal.runtime.EventDispatcher;
import io.mcquic.internal.runtime.Failure;
import io.mcquic.internal.runtime.MachineDriver;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.runtime.Recipient;
import io.mcquic.internal.runtime.SocketEvents;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.CopyDatagrams;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.WayFrame;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one receiver on the loop, with its multicast sockets and its inbox. */
public final class Subscriber {
  private static final Logger LOG = LoggerFactory.getLogger(Subscriber.class);

  /**
   * What a subscription runs in.
   *
   * @param onEnd runs off the loop after the last delivery; until then, closing has work to do
   * @param again connects a subscriber anew, under another id
   */
  record Host(
      Reactor reactor,
      Callbacks callbacks,
      EventDispatcher events,
      EndpointConfig config,
      ClientSockets sockets,
      Consumer<Subscriber> onEnd,
      Consumer<Subscriber> again) {}

  private final Host host;
  private final String channel;
  private final PathOptions options;
  private final @Nullable ForwardingSockets forwarding;
  private @Nullable UdpSocket forwarderGroup;
  private final SplittableRandom random = new SplittableRandom();
  private final Inbox inbox;
  private final Receiver receiver;
  private final MachineDriver driver;
  private final CompletableFuture<Subscriber> admitted = new CompletableFuture<>();
  private final CompletableFuture<@Nullable Void> done = new CompletableFuture<>();
  private @Nullable GroupSockets sockets;
  private volatile String interfaceName = "";
  private volatile @Nullable Throwable recipientFailure;
  private volatile Cause ending = Cause.NONE;

  Subscriber(
      Host host,
      ReceiverSettings settings,
      long inboxBytes,
      PathOptions options,
      Recipient recipient)
      throws IOException {
    this.host = host;
    this.channel = settings.channel();
    this.options = options;
    driver = new MachineDriver(host.reactor(), this::poll, this::onFault);
    inbox =
        new Inbox(
            inboxBytes,
            settings.ordered(),
            recipient,
            host.callbacks(),
            driver::soon,
            this::onRecipientFailure);
    forwarding =
        options.forwarding() == null
            ? null
            : new ForwardingSockets(
                host.reactor().loop(),
                options.forwarding(),
                host.config(),
                host.sockets().serverAddress(),
                new SocketEvents(host.events(), channel, this::onRequest, driver::run));
    receiver = new Receiver(settings, inbox, new Output(), random);
    if (forwarding != null) {
      host.sockets().offerCopiesTo(this);
    }
  }

  public boolean onlyForwards() {
    return forwarding != null && forwarding.isDedicated();
  }

  /** Returns where it takes requests, if it forwards. */
  public @Nullable InetSocketAddress forwardingAddress() {
    return forwarding == null ? null : forwarding.offer().local();
  }

  public String channel() {
    return channel;
  }

  /** Completes after the last delivery; exceptionally unless the channel finished or we closed. */
  public CompletableFuture<@Nullable Void> done() {
    return done;
  }

  /** Returns why it has ended, or no cause before it is done. */
  public Cause ending() {
    return ending;
  }

  public ReceiverSnapshot snapshot() {
    return host.reactor().read(receiver::snapshot);
  }

  /** Returns what the server announced. A subscription is handed out only after that. */
  public ChannelInfo info() {
    return host.reactor().read(() -> Objects.requireNonNull(receiver.info()));
  }

  /** Returns the interface on which the group was last joined, or an empty name. */
  public String interfaceName() {
    return interfaceName;
  }

  public void setMulticast(boolean wanted) {
    host.reactor()
        .execute(
            () -> {
              receiver.setMulticast(wanted, Reactor.now());
              driver.soon();
            });
  }

  public void close() {
    Inbox.Mark mark = inbox.cancel();
    host.reactor()
        .run(
            () -> {
              receiver.onConsumed(mark.epoch(), mark.messages());
              receiver.close(Cause.UNSUBSCRIBED, "");
            });
  }

  public CompletableFuture<Subscriber> admitted() {
    return admitted;
  }

  // The rest runs on the loop.

  public void connect(ControlPath path) {
    receiver.connect(path);
  }

  public void onDisconnect() {
    receiver.onDisconnect();
    driver.soon();
  }

  public void abandon(Cause cause, String detail) {
    receiver.abandon(cause, detail);
  }

  /** Ends the subscription if the sender has not taken it up again. */
  public void stopWaiting() {
    if (receiver.isResuming()) {
      receiver.close(
          Cause.UNKNOWN_CHANNEL,
          "the sender is back, but did not offer the channel '" + channel + "' in time");
    }
  }

  public void onFrame(Frame frame) {
    if (frame instanceof WayFrame) {
      host.sockets().offerCopiesTo(this);
    }
    receiver.onFrame(frame, Reactor.now());
    driver.soon();
  }

  /**
   * Takes a datagram from the connection's socket, if it is of this channel.
   *
   * @param from its sender, or null for the server
   */
  boolean onCopy(ByteBuffer datagram, @Nullable InetSocketAddress from) {
    ChannelInfo info = receiver.info();
    boolean own = info != null && CopyDatagrams.belongsTo(info.channelId(), datagram);
    if (own) {
      receiver.onCopy(datagram, from, Reactor.now());
    }
    return own;
  }

  void onCopiesEnd(boolean socketEmpty) {
    if (socketEmpty) {
      receiver.onSocketEmpty(Reactor.now());
    }
    driver.run();
  }

  private void onRequest(ByteBuffer datagram, InetSocketAddress from) {
    receiver.onRequest(datagram, from, Reactor.now());
  }

  private SocketEvents groupEvents(BiConsumer<ByteBuffer, InetSocketAddress> datagrams) {
    return new SocketEvents(host.events(), channel, datagrams, driver::run) {
      @Override
      public void onEmpty() {
        receiver.onSocketEmpty(Reactor.now());
      }
    };
  }

  public boolean hasEnded() {
    return receiver.hasEnded();
  }

  public long heardAt() {
    return receiver.heardAt();
  }

  private long poll(long now) {
    Inbox.Mark mark = inbox.consumed();
    receiver.onConsumed(mark.epoch(), mark.messages());
    long deadline = receiver.poll(now);
    if (forwarding != null) {
      forwarding.flush();
    }
    inbox.watch(receiver.awaitsConsumption());
    inbox.publish(receiver.epochs(), receiver.handedOver());
    if (receiver.awaitsConsumption() && inbox.consumed().messages() != mark.messages()) {
      deadline = now;
    }

    return deadline;
  }

  private void onFault(Throwable e) {
    LOG.error("The subscription to '{}' failed", channel, e);
    receiver.close(Cause.PROTOCOL_ERROR, "internal error: " + e);
  }

  /** Off the loop. */
  private void onRecipientFailure(Throwable e) {
    recipientFailure = e;
    host.reactor()
        .execute(() -> receiver.close(Cause.LISTENER_FAILED, "the receiver's listener failed"));
  }

  /** Off the loop, after the last delivery. */
  private void complete(Cause cause, String detail) {
    host.onEnd().accept(this);
    Throwable thrown = recipientFailure;
    Failure failure =
        thrown == null
            ? new Failure(cause, detail.isEmpty() ? "the subscription ended: " + cause : detail)
            : new Failure(Cause.LISTENER_FAILED, "the listener failed: " + thrown);
    failure.initCause(thrown);
    // One that is closed with messages still waiting has not finished.
    ending =
        cause == Cause.FINISHED && thrown == null && inbox.isCancelled()
            ? Cause.UNSUBSCRIBED
            : failure.reason();
    admitted.completeExceptionally(failure);
    if (thrown == null && (cause == Cause.FINISHED || cause == Cause.UNSUBSCRIBED)) {
      done.complete(null);
    } else {
      done.completeExceptionally(failure);
    }
  }

  private final class Output implements ReceiverOutput {
    @Override
    public int join(ChannelInfo info) throws IOException {

      BiConsumer<ByteBuffer, InetSocketAddress> datagrams =
          (data, from) -> receiver.onDatagram(data, Reactor.now());
      GroupSockets joined =
          GroupSockets.join(
              host.reactor().loop(),
              info,
              host.sockets().interfaceFor(info.source()),
              host.config().socketBufferBytes(),
              groupEvents(datagrams),
              new SocketEvents(host.events(), channel, datagrams, driver::run));
      sockets = joined;
      if (!interfaceName.isEmpty()) {
        UdpSocket.reportMembership(info.group().getAddress(), joined.nif());
      }
      interfaceName = joined.nif().getName();
      return joined.bufferBytes();
    }

    @Override
    public void leave() {
      if (sockets != null) {
        sockets.close();
        sockets = null;
      }
    }

    @Override
    public void onEvent(EventKind what, Cause cause, String detail) {
      host.events()
          .post(
              what,
              cause,
              channel,
              null,
              sockets == null ? detail : sockets.explain(cause, detail));
    }

    @Override
    public double simulatedLoss() {
      return options.simulatedLoss();
    }

    @Override
    public @Nullable CopyPort copyPort() {
      return options.copies() ? new Copies() : null;
    }

    @Override
    public @Nullable ForwardingPort forwardingPort() {
      return forwarding;
    }

    @Override
    public void onWay(Way way) {
      host.events().postWay(channel, null, way);
    }

    @Override
    public void onAdmitted() {
      if (admitted.complete(Subscriber.this)) {
        onEvent(EventKind.JOINED, Cause.NONE, "");
      }
    }

    @Override
    public void subscribeAgain() {
      host.reactor().execute(() -> host.again().accept(Subscriber.this));
    }

    @Override
    public void onEnd(Cause cause, String detail) {
      driver.stop();
      if (forwarding != null) {
        forwarding.close();
      }
      if (admitted.isDone()) {
        onEvent(EventKind.LEFT, cause, detail);
      }
      inbox.end(() -> complete(cause, detail), cause == Cause.FINISHED);
    }
  }

  private final class Copies implements CopyPort {
    @Override
    public void send(byte[] data, int offset, int length, InetSocketAddress to) {
      UdpSocket socket = host.sockets().connectionSocket();
      if (socket != null) {
        socket.send(data, offset, length, to);
        socket.flush();
      }
    }

    @Override
    public int bufferBytes() {
      UdpSocket socket = host.sockets().connectionSocket();
      return socket == null ? 0 : socket.receiveBufferBytes();
    }

    @Override
    public boolean joinForwarder(InetSocketAddress group, InetAddress source) {
      try {
        forwarderGroup =
            UdpSocket.join(
                host.reactor().loop(),
                group,
                source,
                host.sockets().interfaceFor(source),
                host.config().socketBufferBytes(),
                groupEvents((data, from) -> receiver.onForwarderGroup(data, Reactor.now())));
        return true;
      } catch (IOException e) {
        LOG.debug("The forwarder will send copies, since its group cannot be joined", e);
        return false;
      }
    }

    @Override
    public void leaveForwarder() {
      if (forwarderGroup != null) {
        forwarderGroup.close();
        forwarderGroup = null;
      }
    }
  }
}
