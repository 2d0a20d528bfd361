package io.mcquic.internal.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.runtime.FramePath;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.CloseFrame;
import io.mcquic.internal.wire.DataFrame;
import io.mcquic.internal.wire.EndFrame;
import io.mcquic.internal.wire.ExpireFrame;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.PeerText;
import io.mcquic.internal.wire.ProgressFrame;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WireException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.Future;

/**
 * Serves a channel to a QUIC client that lacks the extension. It acts as that member: it pulls
 * symbols from the shared window while {@link PlainStreams} has room, and reports what the client
 * has acknowledged. On the loop.
 */
final class PlainSubscription implements ServerSubscription.Route {
  private static final int MAX_REQUEST =
      SubscribeFrame.MAX_NAME_LENGTH + 1 + SubscribeFrame.MAX_TOKEN_LENGTH;
  private static final long REQUEST_TIME = 5 * Time.SECOND;

  private final Reactor reactor;
  private final AdmissionControl admission;
  private final Connection connection;
  private final ServerSubscription subscription;
  private final PlainStreams streams;
  private final StreamFrames frames = new StreamFrames();
  private long symbols;
  private boolean announced;
  private boolean pollPending;
  private boolean ended;

  PlainSubscription(
      Reactor reactor, AdmissionControl admission, ServerConnection owner, Connection connection) {
    this.reactor = reactor;
    this.admission = admission;
    this.connection = connection;
    subscription = new ServerSubscription(owner, this);
    streams = new PlainStreams(connection, this::requestPull);
  }

  /** Reads the channel's name, a line feed and the token, up to the stream's end. */
  void start(Stream request) {
    subscription.owner().onUndecided();
    Future<?> timeout = reactor.schedule(() -> request.reset(FramePath.REFUSED), REQUEST_TIME);
    read(request, ByteBuffer.allocate(MAX_REQUEST + 1), timeout);
  }

  private void read(Stream request, ByteBuffer bytes, Future<?> timeout) {
    String[] lines = {};
    try {
      if (request.tryRead(bytes) < 0) {
        lines = UTF_8.decode(bytes.flip()).toString().split("\n", 2);
      } else if (bytes.hasRemaining()) {
        request.whenReadable(() -> reactor.execute(() -> read(request, bytes, timeout)));
        return;
      }
    } catch (IOException e) {
      // It was cut off, or its time ran out.
    }
    timeout.cancel(false);
    if (lines.length == 2) {
      admission.decide(
          new SubscribeFrame(PeerText.printable(lines[0]), Secret.of(lines[1])),
          subscription,
          false);
    } else if (!subscription.hasEnded()) {
      subscription
          .owner()
          .onViolation("a request is the channel's name, a line feed and the token");
    }
  }

  void onClosed(String detail) {
    ended = true;
    subscription.onClosed(true, detail);
  }

  /** The source's frames go through the loop's queue, since it must not be re-entered. */
  @Override
  public void send(Frame frame) {
    reactor.execute(() -> onFrame(frame));
  }

  private void onFrame(Frame frame) {
    if (frame instanceof AnnounceFrame announce) {
      announced = true;
      symbols = announce.firstSymbol();
      streams.startAt(announce.firstMessage());
      tellSource(new StateFrame(0, StateFrame.Action.LEAVE, Cause.REQUESTED, symbols));
    } else if (frame instanceof EndFrame) {
      requestPull();
    } else if (frame instanceof CloseFrame close && !ended) {
      ended = true;
      if (announced) {
        streams.loseBelow(close.messages());
      }
      streams.end((close.cause().name() + " " + close.text()).strip());
    }
  }

  @Override
  public void requestPull() {
    if (!pollPending) {
      pollPending = true;
      reactor.execute(this::poll);
    }
  }

  private void poll() {
    pollPending = false;
    if (ended || !announced) {
      return;
    }
    if (streams.isStopped()) {
      CloseFrame close =
          new CloseFrame(Cause.LISTENER_FAILED, streams.confirmed(), "it stopped reading a stream");
      tellSource(close);
      onFrame(close);
      return;
    }
    while (streams.hasRoom() && pull()) {
      // Each round takes one symbol.
    }
    tellSource(
        new ProgressFrame(true, symbols, streams.confirmed(), streams.lost(), 0, 0, 0, 0, 0, 0));
  }

  private boolean pull() {
    Frame frame = subscription.pull(PacketLayout.MAX_PACKET_SIZE + DataFrame.MAX_OVERHEAD);
    if (frame instanceof DataFrame data) {
      try {
        for (frames.open(data.data(), data.start(), data.length()); frames.next(); ) {
          streams.onFrame(frames);
        }
      } catch (WireException e) {
        throw new IllegalStateException("symbol " + data.symbol() + " was packed wrongly", e);
      }
      symbols = data.symbol() + 1;
    } else if (frame instanceof ExpireFrame expired && expired.symbol() > symbols) {
      streams.loseBelow(expired.message());
      symbols = expired.symbol();
    }
    return frame != null;
  }

  private void tellSource(Frame frame) {
    try {
      subscription.onFrame(frame);
    } catch (WireException e) {
      throw new IllegalStateException("the source refused our own frame", e);
    }
  }

  @Override
  public long rttNanos() {
    return connection.minRttNanos();
  }

  @Override
  public void onEnded() {}
}
