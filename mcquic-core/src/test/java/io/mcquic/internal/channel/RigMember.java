package io.mcquic.internal.channel;

import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.channel.receiver.MessageSink;
import io.mcquic.internal.channel.receiver.Receiver;
import io.mcquic.internal.channel.receiver.ReceiverOutput;
import io.mcquic.internal.channel.receiver.ReceiverSettings;
import io.mcquic.internal.channel.receiver.ReceiverSnapshot;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.DataFrame;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.KeyFrame;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.LongStream;

/** A receiver on a {@link Rig}, with what it was handed and the ways to disturb its paths. */
final class RigMember implements MessageSink, ReceiverOutput {
  final Receiver receiver;
  final List<byte[]> messages = new ArrayList<>();
  final List<Long> numbers = new ArrayList<>();
  final List<Long> lost = new ArrayList<>();
  final List<EventKind> events = new ArrayList<>();
  final List<KeyFrame> keys = new ArrayList<>();
  MemberState state;
  Cause end;
  String endDetail;
  int parts;
  int longestSymbol;
  long partBytes;
  boolean keepsParts = true;
  boolean hasRoom = true;
  int pullSize = 700;
  Features features = Features.ALL;

  /** Gives what arrives in place of each of the source's datagrams. */
  Function<byte[], List<byte[]>> tamper = List::of;

  Predicate<Frame> losesOutgoing = frame -> false;

  private final ByteArrayOutputStream gathered = new ByteArrayOutputStream();
  private Rig rig;
  private ControlPath toMember;
  private boolean pulling;

  /** Counts the connections. What was sent on an earlier one never arrives. */
  private int connection;

  RigMember(Rig rig, ReceiverSettings settings) {
    receiver = new Receiver(settings, this, this, new SplittableRandom(rig.members.size()));
    connect(rig);
  }

  /** Subscribes on a new connection. */
  void connect(Rig to) {
    rig = to;
    connection++;
    toMember = new OneWay(this::fromSource);
    receiver.connect(new OneWay(this::fromMember));
  }

  /** Cuts the connection, as both sides notice at once. */
  void disconnect() {
    connection++;
    pulling = false;
    receiver.onDisconnect();
    rig.source.onDisconnect(state, "", rig.now);
  }

  @Override
  public void subscribeAgain() {
    pulling = false;
    rig.later(() -> connect(rig));
  }

  ReceiverSnapshot snapshot() {
    return receiver.snapshot();
  }

  long drops(Drop cause) {
    return snapshot().drops().getOrDefault(cause, 0L);
  }

  /** Loses the datagrams that pass a test. */
  void lose(Predicate<byte[]> test) {
    tamper = datagram -> test.test(datagram) ? List.of() : List.of(datagram);
  }

  void hear(byte[] datagram) {
    tamper
        .apply(datagram)
        .forEach(arrived -> receiver.onDatagram(ByteBuffer.wrap(arrived), rig.now));
  }

  /** Has a datagram arrive, and be looked at. */
  void inject(byte[] datagram) {
    receiver.onDatagram(ByteBuffer.wrap(datagram), rig.now);
    receiver.poll(rig.now);
  }

  void tick() {
    receiver.onConsumed(receiver.epochs(), receiver.handedOver());
    receiver.poll(rig.now);
    for (int i = 0; i < 64 && pulling; i++) {
      Frame frame = rig.source.pull(state, pullSize, rig.now);
      pulling = frame != null;
      if (pulling) {
        toMember.send(frame);
      }
    }
  }

  private void fromSource(Frame frame) {
    if (frame instanceof KeyFrame key) {
      keys.add(key);
    } else if (frame instanceof DataFrame data) {
      longestSymbol = Math.max(longestSymbol, data.symbolLength());
    }
    receiver.onFrame(frame, rig.now);
  }

  private void fromMember(Frame frame) throws WireException {
    if (frame instanceof SubscribeFrame request) {
      state =
          rig.source.admit(
              new SubscribeFrame(
                  request.channel(),
                  request.token(),
                  request.clientId(),
                  request.ticket(),
                  features,
                  request.start()),
              toMember,
              rig.now);
    } else if (!losesOutgoing.test(frame)) {
      rig.source.onFrame(state, frame, rig.now);
    }
  }

  private interface Peer {
    void accept(Frame frame) throws WireException;
  }

  private final class OneWay implements ControlPath {
    private final Peer peer;
    private final int own = connection;

    OneWay(Peer peer) {
      this.peer = peer;
    }

    @Override
    public void send(Frame frame) {
      byte[] bytes = frame.encode(0);
      int type = frame.type();
      rig.later(
          () -> {
            try {
              if (own == connection) {
                peer.accept(Frame.decode(type, new WireReader().reset(bytes, 5, bytes.length - 5)));
              }
            } catch (WireException e) {
              throw new AssertionError(e);
            }
          });
    }

    @Override
    public void requestPull() {
      pulling = true;
    }

    @Override
    public long rttNanos() {
      return 2 * Time.MILLI;
    }
  }

  @Override
  public boolean hasRoom() {
    return hasRoom;
  }

  @Override
  public void onMessage(long message, byte[] data, int offset, int length) {
    numbers.add(message);
    messages.add(Arrays.copyOfRange(data, offset, offset + length));
  }

  @Override
  public void onPart(long message, byte[] data, int length, boolean last) {
    parts++;
    partBytes += length;
    gathered.write(data, 0, keepsParts ? length : 0);
    if (last) {
      onMessage(message, gathered.toByteArray(), 0, gathered.size());
      gathered.reset();
    }
  }

  @Override
  public void onLoss(long firstMessage, long count) {
    gathered.reset();
    LongStream.range(firstMessage, firstMessage + count).forEach(lost::add);
  }

  @Override
  public int join(ChannelInfo info) {
    return rig.plan.socketBuffer;
  }

  @Override
  public void leave() {}

  @Override
  public void onEvent(EventKind what, Cause cause, String detail) {
    events.add(what);
  }

  @Override
  public void onAdmitted() {}

  @Override
  public void onEnd(Cause cause, String detail) {
    end = cause;
    endDetail = detail;
  }
}
