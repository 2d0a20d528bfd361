package io.mcquic;

import io.mcquic.internal.runtime.SpareArrays;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/**
 * A message that a subscription has received.
 *
 * <p>Most messages are whole: their array is the receiver's own, to keep, change or pass to any
 * thread. One above {@link SubscriptionOptions.Builder#streamAbove} is read from {@link #stream()}
 * as it arrives, by one thread at a time, and only until the listener returns.
 */
public final class Message {
  private final long number;
  private final byte @Nullable [] bytes;
  private final @Nullable InputStream stream;

  private final @Nullable SpareArrays spares;
  private boolean recycled;

  Message(long number, byte @Nullable [] bytes, @Nullable InputStream stream) {
    this(number, bytes, stream, null);
  }

  Message(
      long number,
      byte @Nullable [] bytes,
      @Nullable InputStream stream,
      @Nullable SpareArrays spares) {
    this.spares = spares;
    this.number = number;
    this.bytes = bytes;
    this.stream = stream;
  }

  /** Returns the message's place in its channel, counted from 0. */
  public long number() {
    return number;
  }

  /** Returns whether the message has arrived whole, so that {@link #bytes()} works. */
  public boolean isWhole() {
    return bytes != null;
  }

  /**
   * Returns the content. It is the same array each time.
   *
   * @throws IllegalStateException if the message is not whole, or has been recycled
   */
  public byte[] bytes() {
    if (recycled) {
      throw new IllegalStateException("message " + number + " has been recycled");
    }
    if (bytes == null) {
      throw new IllegalStateException(
          "message "
              + number
              + " is too large to be held whole: read stream(), or raise streamAbove");
    }
    return bytes;
  }

  /**
   * Returns the content of a message of any size. If the rest of a large one is lost, reading
   * throws a {@link McquicException} for {@link Reason#MESSAGE_LOST}, and {@link
   * MessageListener#onLoss} follows.
   */
  public InputStream stream() {
    return stream != null ? stream : new ByteArrayInputStream(bytes());
  }

  /**
   * Hands the array back, to be filled with a later message. This is optional, and spares a fast
   * subscription of large, equally long messages its garbage. Neither the array nor a stream of
   * this message may be used afterwards. Further calls do nothing.
   */
  public void recycle() {
    synchronized (this) {
      if (bytes != null && !recycled) {
        recycled = true;
        if (spares != null) {
          spares.add(bytes);
        }
      }
    }
  }

  @Override
  public String toString() {
    return "message " + number + (bytes == null ? " (streamed)" : " (" + bytes.length + " bytes)");
  }
}
