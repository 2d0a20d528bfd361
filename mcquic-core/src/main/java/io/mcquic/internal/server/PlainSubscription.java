package io.mcquic.internal.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.receiver.ReceiverSettings;
import io.mcquic.internal.runtime.Failure;
import io.mcquic.internal.runtime.FramePath;
import io.mcquic.internal.runtime.Futures;
import io.mcquic.internal.runtime.Recipient;
import io.mcquic.internal.runtime.Subscriber;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.DataFrame;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.PeerText;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Serves a channel to a QUIC client that lacks the extension, as ordinary streams. A receiver
 * inside the server stands in for it. The mapping is in docs/interoperability.md.
 */
final class PlainSubscription implements Recipient {
  private static final int MESSAGE = 0;
  private static final int LOSS = 1;
  private static final int END = 2;
  private static final int MAX_REQUEST =
      SubscribeFrame.MAX_NAME_LENGTH + 1 + SubscribeFrame.MAX_TOKEN_LENGTH;
  private static final long INBOX_BYTES = 128 << 10;

  private final Subscriber.Host host;
  private final AdmissionControl admission;
  private final Connection connection;
  private final ServerSubscription subscription;
  private @Nullable Subscriber subscriber;
  private boolean pullPending;

  PlainSubscription(
      Subscriber.Host host,
      AdmissionControl admission,
      ServerConnection owner,
      Connection connection) {
    this.host = host;
    this.admission = admission;
    this.connection = connection;
    subscription = new ServerSubscription(owner, new ToStandIn());
  }

  /** Off the loop: reads the channel's name, a line feed and the token, up to the stream's end. */
  static Optional<SubscribeFrame> readRequest(Stream request) {
    try {
      byte[] bytes = request.input().readNBytes(MAX_REQUEST + 1);
      String[] lines = new String(bytes, UTF_8).split("\n", 2);
      return bytes.length > MAX_REQUEST || lines.length < 2
          ? Optional.empty()
          : Optional.of(new SubscribeFrame(PeerText.printable(lines[0]), Secret.of(lines[1])));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  void start(SubscribeFrame request, List<SourceAuthenticator> authenticators) {
    ReceiverSettings settings =
        new ReceiverSettings(
            request.channel(),
            request.token(),
            true,
            false,
            true,
            authenticators,
            Long.MAX_VALUE,
            Workers.INLINE);
    Subscriber standIn = new Subscriber(host, settings, INBOX_BYTES, 0, this);
    subscriber = standIn;
    standIn.whenRoom(this::pull);
    Futures.whenDone(standIn.done(), this::writeEnd);
    standIn.connect(new ToSource());
  }

  void onClosed(String detail) {
    subscription.onClosed(true, detail);
    if (subscriber != null) {
      subscriber.close();
    }
  }

  private void pull() {
    pullPending = false;
    while (subscriber != null && subscriber.hasRoom()) {
      Frame frame = subscription.pull(PacketLayout.MAX_PACKET_SIZE + DataFrame.MAX_OVERHEAD);
      if (frame == null) {
        return;
      }
      subscriber.onFrame(frame);
    }
  }

  @Override
  public void onMessage(long number, byte[] bytes) throws IOException {
    onLargeMessage(number, new ByteArrayInputStream(bytes));
  }

  @Override
  public void onLargeMessage(long number, InputStream bytes) throws IOException {
    write(new WireWriter(9).u8(MESSAGE).fixed(number, 8), bytes);
  }

  @Override
  public void onLoss(long first, long count) throws IOException {
    write(
        new WireWriter(17).u8(LOSS).fixed(first, 8).fixed(count, 8), InputStream.nullInputStream());
  }

  private void writeEnd(@Nullable Throwable error) {
    String text =
        error instanceof Failure failure
            ? failure.reason() + " " + failure.getMessage()
            : Cause.FINISHED.name();
    try {
      write(new WireWriter(1).u8(END), new ByteArrayInputStream(text.getBytes(UTF_8)));
    } catch (IOException e) {
      // The client has gone, and needs no reason.
    }
  }

  private void write(WireWriter header, InputStream body) throws IOException {
    Stream stream = Futures.await(connection.openStream(false));
    try {
      stream.output().write(header.toArray());
      body.transferTo(stream.output());
      stream.output().close();
    } catch (IOException e) {
      stream.reset(FramePath.ABORTED);
      throw e;
    }
  }

  /** Both directions go through the loop's queue, since neither machine may be re-entered. */
  private final class ToStandIn implements ServerSubscription.Route {
    @Override
    public void send(Frame frame) {
      host.reactor().execute(() -> Objects.requireNonNull(subscriber).onFrame(frame));
    }

    @Override
    public void requestPull() {
      if (!pullPending) {
        pullPending = true;
        host.reactor().execute(PlainSubscription.this::pull);
      }
    }

    @Override
    public long rttNanos() {
      return connection.minRttNanos();
    }

    @Override
    public void onEnded() {}
  }

  private final class ToSource implements ControlPath {
    @Override
    public void send(Frame frame) {
      host.reactor()
          .execute(
              () -> {
                try {
                  if (frame instanceof SubscribeFrame request) {
                    admission.decide(request, subscription, false);
                  } else {
                    subscription.onFrame(frame);
                  }
                } catch (WireException e) {
                  throw new IllegalStateException("the stand-in broke the protocol", e);
                }
              });
    }

    @Override
    public void requestPull() {}

    @Override
    public long rttNanos() {
      return 0;
    }
  }
}
