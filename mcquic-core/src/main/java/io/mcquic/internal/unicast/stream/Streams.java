package io.mcquic.internal.unicast.stream;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.frame.DataBlockedFrame;
import io.mcquic.internal.kwik.core.frame.MaxDataFrame;
import io.mcquic.internal.kwik.core.frame.MaxStreamDataFrame;
import io.mcquic.internal.kwik.core.frame.MaxStreamsFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.frame.ResetStreamFrame;
import io.mcquic.internal.kwik.core.frame.StopSendingFrame;
import io.mcquic.internal.kwik.core.frame.StreamDataBlockedFrame;
import io.mcquic.internal.kwik.core.frame.StreamFrame;
import io.mcquic.internal.kwik.core.frame.StreamsBlockedFrame;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.impl.TransportParameters;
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
  public interface Host {
    /** Sends a control frame reliably. */
    void send(QuicFrame frame);

    /** Runs a task on the loop and then sends what it can. Called from any thread. */
    void execute(Runnable task);

    void onPeerStream(QuicStream stream);
  }

  /** Waits for a stream of our own. */
  public interface Opener {
    void onOpened(QuicStream stream);

    void onFailed(IOException cause);
  }

  /** Credit goes back to the peer in steps of this many bytes. */
  static final int CREDIT_STEP = 64 << 10;

  private static final long MAX_STREAM_COUNT = 1L << 60;

  /** kwik's frames hold a stream ID in an int. */
  private static final long MAX_STREAMS_OF_A_KIND = 1L << 29;

  private static final int MAX_WAITING = 1 << 16;

  private static final int SERVER_BIT = 1;
  private static final int UNIDIRECTIONAL_BIT = 2;

  /** The streams that share the two low bits of their IDs (RFC 9000, section 2.1). */
  private static final class Kind {
    final Queue<Opener> waiting = new ArrayDeque<>(0);
    long opened;
    long allowed;
    long sendLimit = -1;
    long receiveWindow = -1;
  }

  private final Host host;
  private final int ownBit;
  private final Kind[] kinds = {new Kind(), new Kind(), new Kind(), new Kind()};
  private final Map<Integer, QuicStream> open = new HashMap<>();
  private final Set<QuicStream> ready = new LinkedHashSet<>();
  private final Set<QuicStream> waitingForCredit = new LinkedHashSet<>();
  private final Set<Inbound> readersToWake = new HashSet<>();

  private final long window;
  private final AtomicLong released = new AtomicLong();
  private long received;
  private long receiveLimit;
  private long sent;
  private long sendLimit;
  private @Nullable String closed;

  public Streams(Host host, Role role, TransportParameters own, TransportParameters peer) {
    this.host = host;
    ownBit = role == Role.Server ? SERVER_BIT : 0;
    window = own.getInitialMaxData();
    receiveLimit = window;
    sendLimit = peer.getInitialMaxData();

    Kind kind = ownKind(true);
    kind.allowed = peer.getInitialMaxStreamsBidi();
    kind.sendLimit = peer.getInitialMaxStreamDataBidiRemote();
    kind.receiveWindow = own.getInitialMaxStreamDataBidiLocal();
    kind = ownKind(false);
    kind.allowed = peer.getInitialMaxStreamsUni();
    kind.sendLimit = peer.getInitialMaxStreamDataUni();
    kind = kinds[ownBit ^ SERVER_BIT];
    kind.allowed = own.getInitialMaxStreamsBidi();
    kind.sendLimit = peer.getInitialMaxStreamDataBidiLocal();
    kind.receiveWindow = own.getInitialMaxStreamDataBidiRemote();
    kind = kinds[(ownBit ^ SERVER_BIT) | UNIDIRECTIONAL_BIT];
    kind.allowed = own.getInitialMaxStreamsUni();
    kind.receiveWindow = own.getInitialMaxStreamDataUni();
  }

  private int ownBits(boolean bidirectional) {
    return bidirectional ? ownBit : ownBit | UNIDIRECTIONAL_BIT;
  }

  private Kind ownKind(boolean bidirectional) {
    return kinds[ownBits(bidirectional)];
  }

  /** Opens a stream as soon as the peer allows another. */
  public void open(boolean bidirectional, Opener opener) {
    if (closed != null) {
      opener.onFailed(new IOException(closed));
    } else if (ownKind(bidirectional).waiting.size() >= MAX_WAITING) {
      opener.onFailed(
          new IOException(MAX_WAITING + " streams already wait for the peer to allow them"));
    } else {
      ownKind(bidirectional).waiting.add(opener);
      openWaiting(bidirectional);
    }
  }

  private void openWaiting(boolean bidirectional) {
    Kind kind = ownKind(bidirectional);
    while (!kind.waiting.isEmpty() && kind.opened < kind.allowed) {
      Opener opener = kind.waiting.remove();
      if (kind.opened == MAX_STREAMS_OF_A_KIND) {
        opener.onFailed(new IOException("the connection has used up its stream IDs"));
      } else {
        opener.onOpened(create(ownBits(bidirectional)));
      }
    }
  }

  private QuicStream create(int bits) {
    Kind kind = kinds[bits];
    int id = (int) (kind.opened++ << 2) | bits;
    QuicStream stream = new QuicStream(this, id, kind.receiveWindow, kind.sendLimit);
    open.put(id, stream);
    return stream;
  }

  /** Processes a frame if it concerns streams or flow control, and returns whether it did. */
  public boolean onFrame(QuicFrame frame) throws TransportError {
    if (frame instanceof StreamFrame data) {
      QuicStream stream = find(data.getStreamId(), true);
      if (stream != null && stream.inbound != null) {
        stream.inbound.onData(data.getOffset(), data.getStreamData(), data.isFinal());
        readersToWake.add(stream.inbound);
      }
    } else if (frame instanceof ResetStreamFrame reset) {
      QuicStream stream = find(reset.getStreamId(), true);
      if (stream != null && stream.inbound != null) {
        stream.inbound.onReset(reset.getErrorCode(), reset.getFinalSize());
      }
    } else if (frame instanceof StopSendingFrame stop) {
      QuicStream stream = find(stop.getStreamId(), false);
      if (stream != null && stream.outbound != null) {
        stream.outbound.reset(
            stop.getErrorCode(),
            "the peer stopped reading the stream, with code " + stop.getErrorCode());
      }
    } else if (frame instanceof MaxStreamDataFrame max) {
      QuicStream stream = find(max.getStreamId(), false);
      if (stream != null && stream.outbound != null) {
        stream.outbound.raiseLimit(max.getMaxData());
        update(stream);
      }
    } else if (frame instanceof StreamDataBlockedFrame blocked) {
      find(blocked.getStreamId(), true);
    } else if (frame instanceof MaxDataFrame max) {
      sendLimit = Math.max(sendLimit, max.getMaxData());
      ready.addAll(waitingForCredit);
      waitingForCredit.clear();
    } else if (frame instanceof MaxStreamsFrame max) {
      if (max.getMaxStreams() > MAX_STREAM_COUNT) {
        throw new TransportError(TransportErrorCode.FRAME_ENCODING_ERROR, "MAX_STREAMS above 2^60");
      }
      Kind kind = ownKind(max.isAppliesToBidirectional());
      kind.allowed = Math.max(kind.allowed, max.getMaxStreams());
      openWaiting(max.isAppliesToBidirectional());
    } else {
      // Credit is never lost, so a peer that says it is blocked needs no answer.
      return frame instanceof DataBlockedFrame || frame instanceof StreamsBlockedFrame;
    }
    return true;
  }

  /** Opens the peer's streams up to this one. Returns null for a stream that is over. */
  private @Nullable QuicStream find(int id, boolean peerSends) throws TransportError {
    Kind kind = kinds[id & 3];
    boolean own = (id & SERVER_BIT) == ownBit;
    int index = id >>> 2;
    if ((peerSends ? kind.receiveWindow : kind.sendLimit) < 0 || (own && index >= kind.opened)) {
      throw new TransportError(TransportErrorCode.STREAM_STATE_ERROR, "stream " + id);
    }
    if (index >= kind.allowed) {
      throw new TransportError(TransportErrorCode.STREAM_LIMIT_ERROR, "stream " + id);
    }
    while (kind.opened <= index) {
      host.onPeerStream(create(id & 3));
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
  void updateLater(QuicStream stream) {
    host.execute(
        () -> {
          stream.updatePending.set(false);
          update(stream);
        });
  }

  private void update(QuicStream stream) {
    if (closed != null) {
      return;
    }
    boolean over = stream.inbound == null || stream.inbound.update(host::send);
    if (stream.outbound != null) {
      over &= stream.outbound.update(host::send);
      schedule(stream, stream.outbound);
    }
    long limit = released.get() / CREDIT_STEP * CREDIT_STEP + window;
    if (limit > receiveLimit) {
      receiveLimit = limit;
      host.send(new MaxDataFrame(limit));
    }
    if (over && open.remove(stream.id()) != null && (stream.id() & SERVER_BIT) != ownBit) {
      host.send(new MaxStreamsFrame(++kinds[stream.id() & 3].allowed, stream.bidirectional()));
    }
  }

  private void schedule(QuicStream stream, Outbound outbound) {
    waitingForCredit.remove(stream);
    if (outbound.canSend(sendLimit - sent)) {
      ready.add(stream);
    } else {
      ready.remove(stream);
      if (sent == sendLimit && outbound.canSend(1)) {
        waitingForCredit.add(stream);
      }
    }
  }

  public boolean hasData() {
    return !ready.isEmpty();
  }

  /** A frame of the stream whose turn it is. */
  public @Nullable QuicFrame next(int maxBytes) {
    while (!ready.isEmpty()) {
      QuicStream stream = ready.iterator().next();
      ready.remove(stream);
      Outbound outbound = Objects.requireNonNull(stream.outbound);
      StreamFrame frame = outbound.next(maxBytes, sendLimit - sent);
      sent += frame == null ? 0 : frame.getLength();
      schedule(stream, outbound);
      if (frame != null) {
        if (frame.isFinal()) {
          update(stream);
        }
        return frame;
      }
    }
    return null;
  }

  /** False for the data of a stream that has been reset since. */
  public static boolean stillWanted(QuicFrame frame) {
    return !(frame instanceof Outbound.Data data) || data.stillWanted();
  }

  /** Wakes the readers of what has arrived since the last call. */
  public void wakeReaders() {
    readersToWake.forEach(Inbound::wakeReader);
    readersToWake.clear();
  }

  /** Fails all that waits, now or later. */
  public void close(String why) {
    closed = why;
    wakeReaders();
    for (QuicStream stream : open.values()) {
      if (stream.inbound != null) {
        stream.inbound.onConnectionClosed(why);
      }
      if (stream.outbound != null) {
        stream.outbound.fail(why);
      }
    }
    open.clear();
    ready.clear();
    waitingForCredit.clear();
    for (Kind kind : kinds) {
      while (!kind.waiting.isEmpty()) {
        kind.waiting.remove().onFailed(new IOException(why));
      }
    }
  }
}
