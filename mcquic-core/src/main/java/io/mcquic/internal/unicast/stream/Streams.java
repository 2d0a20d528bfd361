package io.mcquic.internal.unicast.stream;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.impl.TransportParameters;
import io.mcquic.internal.unicast.frame.StreamControlFrame;
import io.mcquic.internal.unicast.frame.StreamControlFrame.ControlType;
import io.mcquic.internal.unicast.frame.StreamDataFrame;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The streams of one connection, with their limits and the connection's flow control. */
public final class Streams {
  /** The connection that carries the streams. */
  public interface Carrier {
    /** Sends a control frame reliably. */
    void send(QuicFrame frame);

    /** Runs a task on the loop and then sends what it can. Called from any thread. */
    void execute(Runnable task);

    void onPeerStream(StreamState stream);
  }

  /** Waits for a stream of our own. */
  public interface OpenRequest {
    void onOpened(StreamState stream);

    void onFailed(IOException cause);
  }

  /** Credit goes back to the peer in steps of this many bytes. */
  static final int CREDIT_STEP = 64 << 10;

  private static final long MAX_STREAM_COUNT = 1L << 60;

  private static final int MAX_WAITING = 1 << 16;

  private static final int SERVER_BIT = 1;
  private static final int UNIDIRECTIONAL_BIT = 2;

  /** The streams that share the two low bits of their IDs (RFC 9000, section 2.1). */
  static final class StreamType {
    final Queue<OpenRequest> waiting = new ArrayDeque<>(0);
    long opened;
    long allowed;
    long blockedAt = -1;
    long sendLimit = -1;
    long receiveWindow = -1;
  }

  private final Carrier carrier;
  private final int ownBit;
  private final StreamType[] types = {
    new StreamType(), new StreamType(), new StreamType(), new StreamType()
  };
  private final Map<Long, StreamState> open = new HashMap<>();
  private final Set<StreamState> ready = new LinkedHashSet<>();
  private final Set<StreamState> waitingForCredit = new LinkedHashSet<>();
  private final Set<ReceivingPart> readersToWake = new HashSet<>();

  private final long window;
  private final AtomicLong released = new AtomicLong();
  private long received;
  private long receiveLimit;
  private long sent;
  private long sendLimit;
  private long blockedAt = -1;
  private @Nullable String closed;

  public Streams(Carrier carrier, Role role, TransportParameters own, TransportParameters peer) {
    this.carrier = carrier;
    ownBit = role == Role.Server ? SERVER_BIT : 0;
    window = own.getInitialMaxData();
    receiveLimit = window;
    sendLimit = peer.getInitialMaxData();

    StreamType type = ownType(true);
    type.allowed = peer.getInitialMaxStreamsBidi();
    type.sendLimit = peer.getInitialMaxStreamDataBidiRemote();
    type.receiveWindow = own.getInitialMaxStreamDataBidiLocal();
    type = ownType(false);
    type.allowed = peer.getInitialMaxStreamsUni();
    type.sendLimit = peer.getInitialMaxStreamDataUni();
    type = types[ownBit ^ SERVER_BIT];
    type.allowed = own.getInitialMaxStreamsBidi();
    type.sendLimit = peer.getInitialMaxStreamDataBidiLocal();
    type.receiveWindow = own.getInitialMaxStreamDataBidiRemote();
    type = types[(ownBit ^ SERVER_BIT) | UNIDIRECTIONAL_BIT];
    type.allowed = own.getInitialMaxStreamsUni();
    type.receiveWindow = own.getInitialMaxStreamDataUni();
  }

  private int ownBits(boolean bidirectional) {
    return bidirectional ? ownBit : ownBit | UNIDIRECTIONAL_BIT;
  }

  StreamType ownType(boolean bidirectional) {
    return types[ownBits(bidirectional)];
  }

  /** Opens a stream as soon as the peer allows another. */
  public void open(boolean bidirectional, OpenRequest request) {
    if (closed != null) {
      request.onFailed(new IOException(closed));
    } else if (ownType(bidirectional).waiting.size() >= MAX_WAITING) {
      request.onFailed(
          new IOException(MAX_WAITING + " streams already wait for the peer to allow them"));
    } else {
      ownType(bidirectional).waiting.add(request);
      openWaiting(bidirectional);
    }
  }

  private void openWaiting(boolean bidirectional) {
    StreamType type = ownType(bidirectional);
    while (!type.waiting.isEmpty() && type.opened < type.allowed) {
      type.waiting.remove().onOpened(create(ownBits(bidirectional)));
    }
    if (!type.waiting.isEmpty() && type.blockedAt != type.allowed) {
      type.blockedAt = type.allowed;
      carrier.send(
          new StreamControlFrame(
              bidirectional ? ControlType.STREAMS_BLOCKED_BIDI : ControlType.STREAMS_BLOCKED_UNI,
              type.allowed));
    }
  }

  private StreamState create(int bits) {
    StreamType type = types[bits];
    long id = (type.opened++ << 2) | bits;
    StreamState stream = new StreamState(this, id, type.receiveWindow, type.sendLimit);
    open.put(id, stream);
    return stream;
  }

  /** Processes a frame if it concerns streams or flow control, and returns whether it did. */
  public boolean onFrame(QuicFrame frame) throws TransportError {
    if (frame instanceof StreamDataFrame data) {
      StreamState stream = find(data.stream(), true);
      if (stream != null && stream.receiving != null) {
        stream.receiving.onData(data.offset(), data.data(), data.isLast());
        readersToWake.add(stream.receiving);
      }
      return true;
    }
    if (frame instanceof StreamControlFrame control) {
      onControl(control);
      return true;
    }
    return false;
  }

  private void onControl(StreamControlFrame frame) throws TransportError {
    long first = frame.field(0);
    switch (frame.type()) {
      case RESET_STREAM -> {
        StreamState stream = find(first, true);
        if (stream != null && stream.receiving != null) {
          stream.receiving.onReset(frame.field(1), frame.field(2));
        }
      }
      case STOP_SENDING -> {
        StreamState stream = find(first, false);
        if (stream != null && stream.sending != null) {
          stream.sending.reset(
              frame.field(1), "the peer stopped reading the stream, with code " + frame.field(1));
        }
      }
      case MAX_STREAM_DATA -> {
        StreamState stream = find(first, false);
        if (stream != null && stream.sending != null) {
          stream.sending.raiseLimit(frame.field(1));
          update(stream);
        }
      }
      case MAX_DATA -> {
        sendLimit = Math.max(sendLimit, first);
        ready.addAll(waitingForCredit);
        waitingForCredit.clear();
      }
      case MAX_STREAMS_BIDI, MAX_STREAMS_UNI -> {
        boolean bidirectional = frame.type() == ControlType.MAX_STREAMS_BIDI;
        StreamType type = ownType(bidirectional);
        type.allowed = Math.max(type.allowed, requireStreamCount(first));
        openWaiting(bidirectional);
      }
      // Credit is never lost, so a peer that says it is blocked needs no answer.
      case STREAM_DATA_BLOCKED -> find(first, true);
      case STREAMS_BLOCKED_BIDI, STREAMS_BLOCKED_UNI -> requireStreamCount(first);
      case DATA_BLOCKED -> {}
    }
  }

  private static long requireStreamCount(long count) throws TransportError {
    if (count > MAX_STREAM_COUNT) {
      throw new TransportError(TransportErrorCode.FRAME_ENCODING_ERROR, "more than 2^60 streams");
    }
    return count;
  }

  /** Opens the peer's streams up to this one. Returns null for a stream that is over. */
  private @Nullable StreamState find(long id, boolean peerSends) throws TransportError {
    StreamType type = types[(int) id & 3];
    boolean own = (id & SERVER_BIT) == ownBit;
    long index = id >>> 2;
    if ((peerSends ? type.receiveWindow : type.sendLimit) < 0 || (own && index >= type.opened)) {
      throw new TransportError(TransportErrorCode.STREAM_STATE_ERROR, "stream " + id);
    }
    if (index >= type.allowed) {
      throw new TransportError(TransportErrorCode.STREAM_LIMIT_ERROR, "stream " + id);
    }
    while (type.opened <= index) {
      carrier.onPeerStream(create((int) id & 3));
    }
    return open.get(id);
  }

  void charge(long bytes) throws TransportError {
    received += bytes;
    if (received > receiveLimit) {
      throw new TransportError(TransportErrorCode.FLOW_CONTROL_ERROR, "the connection's window");
    }
  }

  /** For any thread. */
  boolean release(long bytes) {
    long total = released.addAndGet(bytes);
    return total / CREDIT_STEP != (total - bytes) / CREDIT_STEP;
  }

  /** For any thread. */
  void updateLater(StreamState stream) {
    carrier.execute(
        () -> {
          stream.updatePending.set(false);
          update(stream);
        });
  }

  private void update(StreamState stream) {
    if (closed != null) {
      return;
    }
    boolean over = stream.receiving == null || stream.receiving.update(carrier::send);
    if (stream.sending != null) {
      over &= stream.sending.update(carrier::send);
      schedule(stream, stream.sending);
    }
    long limit = released.get() / CREDIT_STEP * CREDIT_STEP + window;
    if (limit > receiveLimit) {
      receiveLimit = limit;
      carrier.send(new StreamControlFrame(ControlType.MAX_DATA, limit));
    }
    if (over && open.remove(stream.id()) != null && (stream.id() & SERVER_BIT) != ownBit) {
      carrier.send(
          new StreamControlFrame(
              stream.bidirectional() ? ControlType.MAX_STREAMS_BIDI : ControlType.MAX_STREAMS_UNI,
              ++types[(int) stream.id() & 3].allowed));
    }
  }

  private void schedule(StreamState stream, SendingPart sending) {
    waitingForCredit.remove(stream);
    if (sending.canSend(sendLimit - sent)) {
      ready.add(stream);
    } else {
      ready.remove(stream);
      sending.reportIfBlocked(carrier::send);
      if (sent == sendLimit && sending.canSend(1)) {
        waitingForCredit.add(stream);
        if (blockedAt != sendLimit) {
          blockedAt = sendLimit;
          carrier.send(new StreamControlFrame(ControlType.DATA_BLOCKED, sendLimit));
        }
      }
    }
  }

  public boolean anyOpen() {
    return !open.isEmpty();
  }

  public boolean hasData() {
    return !ready.isEmpty();
  }

  /** A frame of the stream whose turn it is. */
  public @Nullable QuicFrame next(int maxBytes) {
    while (!ready.isEmpty()) {
      StreamState stream = ready.iterator().next();
      ready.remove(stream);
      SendingPart sending = Objects.requireNonNull(stream.sending);
      StreamDataFrame frame = sending.next(maxBytes, sendLimit - sent);
      sent += frame == null ? 0 : frame.data().length;
      schedule(stream, sending);
      if (frame != null) {

        return frame;
      }
    }
    return null;
  }

  /** False for the data of a stream that has been reset since. */
  public static boolean stillWanted(QuicFrame frame) {
    return !(frame instanceof SendingPart.Data data) || data.stillWanted();
  }

  /** Wakes the readers of what has arrived since the last call. */
  public void wakeReaders() {
    readersToWake.forEach(ReceivingPart::wakeReader);
    readersToWake.clear();
  }

  /** Fails all that waits, now or later. */
  public void close(String why) {
    closed = why;
    wakeReaders();
    for (StreamState stream : open.values()) {
      if (stream.receiving != null) {
        stream.receiving.onConnectionClosed(why);
      }
      if (stream.sending != null) {
        stream.sending.fail(why);
      }
    }
    open.clear();
    ready.clear();
    waitingForCredit.clear();
    for (StreamType type : types) {
      while (!type.waiting.isEmpty()) {
        type.waiting.remove().onFailed(new IOException(why));
      }
    }
  }
}
