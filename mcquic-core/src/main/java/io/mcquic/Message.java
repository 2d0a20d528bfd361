package io.mcquic;

import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * A message that a subscription has received.
 *
 * <p>Most messages are whole: their array is the receiver's own, to keep, change or pass to any
 * thread. One above {@link SubscriptionOptions.Builder#streamAbove} is read from {@link #stream()}
 * as it arrives, by one thread at a time, and only until the listener returns.
 */
public final class Message {
  private final ListenerAdapter adapter;
  private final long run;
  private final long number;
  private final long lostBefore;
  private final boolean snapshot;
  private final byte @Nullable [] bytes;
  private final @Nullable InputStream stream;
  private boolean recycled;

  Message(
      ListenerAdapter adapter,
      long run,
      long number,
      long lostBefore,
      boolean snapshot,
      byte @Nullable [] bytes,
      @Nullable InputStream stream) {
    this.adapter = adapter;
    this.run = run;
    this.number = number;
    this.lostBefore = lostBefore;
    this.snapshot = snapshot;
    this.bytes = bytes;
    this.stream = stream;
  }

  /** Returns the message's place in its channel, counted from 0. */
  public long number() {
    return number;
  }

  /**
   * Returns its run and number. Store it with the message's effects, to {@linkplain Start#after go
   * on} from there.
   */
  public Position position() {
    return new Position(run, number);
  }

  /**
   * Returns how many messages were reported lost between the previous one and this. A flow shows
   * its gaps here.
   */
  public long lostBefore() {
    return lostBefore;
  }

  /**
   * Returns whether this is the sender's state as of {@link #position()}, which replaces all that
   * came before. Only a subscription that asked for {@link Start#snapshot()} gets one. If a
   * streamed one breaks off, another follows or the subscription fails.
   */
  public boolean isSnapshot() {
    return snapshot;
  }

  /**
   * Confirms the message once some work has completed, instead of when the listener returns. Later
   * messages are delivered meanwhile, up to 64 MiB of them, and their work may complete in any
   * order. Work that fails ends the subscription, for {@link Reason#LISTENER_FAILED}. A
   * subscription finishes only after all such work.
   *
   * @throws IllegalStateException if the listener has returned from this message
   */
  public void confirmWhen(CompletionStage<?> work) {
    adapter.defer(this, Objects.requireNonNull(work));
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
        adapter.recycle(bytes);
      }
    }
  }

  @Override
  public String toString() {
    return (snapshot ? "snapshot as of message " : "message ")
        + number
        + (bytes == null ? " (streamed)" : " (" + bytes.length + " bytes)");
  }
}
