package io.mcquic.internal.unicast.stream;

import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.wire.WireWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** One stream. */
public final class StreamState implements Stream {
  private final Streams streams;
  private final long id;
  final AtomicBoolean updatePending = new AtomicBoolean();
  final @Nullable ReceivingPart receiving;
  final @Nullable SendingPart sending;

  /** A window or limit below zero means that the stream lacks that direction. */
  StreamState(Streams streams, long id, long receiveWindow, long sendLimit) {
    this.streams = streams;
    this.id = id;
    receiving = receiveWindow < 0 ? null : new ReceivingPart(this, receiveWindow);
    sending = sendLimit < 0 ? null : new SendingPart(this, sendLimit);
  }

  /** Application error codes are varints, for streams and connections alike (RFC 9000, 20.2). */
  public static void requireErrorCode(long code) {
    if (code < 0 || code > WireWriter.MAX_VARINT) {
      throw new IllegalArgumentException("not a QUIC error code: " + code);
    }
  }

  long id() {
    return id;
  }

  @Override
  public boolean bidirectional() {
    return receiving != null && sending != null;
  }

  /** Empty for a stream that only we send on. */
  @Override
  public InputStream input() {
    return receiving != null ? receiving : InputStream.nullInputStream();
  }

  /** Closed for a stream that only the peer sends on. */
  @Override
  public OutputStream output() {
    if (sending != null) {
      return sending;
    }
    return new OutputStream() {
      @Override
      public void write(int value) throws IOException {
        write(new byte[1], 0, 1);
      }

      @Override
      public void write(byte[] bytes, int from, int length) throws IOException {
        throw new IOException("only the peer can send on this stream");
      }
    };
  }

  @Override
  public int tryRead(ByteBuffer into) throws IOException {
    return receiving != null ? receiving.tryRead(into) : -1;
  }

  @Override
  public int peek(ByteBuffer into) {
    return receiving != null ? receiving.peek(into) : 0;
  }

  @Override
  public boolean tryWrite(ByteBuffer bytes) throws IOException {
    if (sending == null) {
      throw new IOException("only the peer can send on this stream");
    }
    return sending.tryWrite(bytes);
  }

  @Override
  public void whenReadable(Runnable action) {
    if (receiving != null) {
      receiving.whenReadable(action);
    } else {
      action.run();
    }
  }

  @Override
  public void whenWritable(Runnable action) {
    if (sending != null) {
      sending.whenWritable(action);
    } else {
      action.run();
    }
  }

  @Override
  public void reset(long code) {
    requireErrorCode(code);
    String why = "the stream was reset with code " + code;
    if (receiving != null) {
      receiving.stop(code, why);
    }
    if (sending != null) {
      sending.reset(code, why);
    }
  }

  @Override
  public void watchDelivery(DeliveryListener listener) {
    if (sending != null) {
      sending.listener = listener;
    }
  }

  /** Has the loop look at this stream. */
  void changed() {
    if (updatePending.compareAndSet(false, true)) {
      streams.updateLater(this);
    }
  }

  void charge(long bytes) throws TransportError {
    streams.charge(bytes);
  }

  /** Returns whether the peer is due more credit for the connection. */
  boolean release(long bytes) {
    return streams.release(bytes);
  }
}
