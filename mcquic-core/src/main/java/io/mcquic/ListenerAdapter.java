package io.mcquic;

import io.mcquic.internal.runtime.Recipient;
import io.mcquic.internal.runtime.SpareArrays;
import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Presents what a subscription delivers as {@link Message}s, whole up to a size. */
final class ListenerAdapter implements Recipient {
  private final MessageListener listener;
  private final int streamAbove;
  private final SpareArrays spares = new SpareArrays();
  private Consumer<CompletionStage<?>> defer = work -> {};
  private long run;
  private long lost;
  private boolean snapshot;
  private @Nullable Message atHand;

  ListenerAdapter(MessageListener listener, int streamAbove) {
    this.listener = listener;
    this.streamAbove = streamAbove;
  }

  @Override
  public byte[] copy(byte[] data, int offset, int length) {
    return spares.copy(data, offset, length);
  }

  @Override
  public void onMessage(long number, byte[] bytes) throws Exception {
    deliver(number, bytes, null);
  }

  private void deliver(long number, byte @Nullable [] bytes, @Nullable InputStream stream)
      throws Exception {
    Message message = new Message(this, run, number, lost, snapshot, bytes, stream);
    lost = 0;
    snapshot = false;
    atHand = message;
    try {
      listener.onMessage(message);
    } finally {
      atHand = null;
    }
  }

  void recycle(byte[] bytes) {
    spares.add(bytes);
  }

  void defer(Message message, CompletionStage<?> work) {
    if (!message.equals(atHand)) {
      throw new IllegalStateException(
          message + " is confirmed already: call confirmWhen before the listener returns");
    }
    defer.accept(work);
  }

  @Override
  public void attach(Consumer<CompletionStage<?>> deferring) {
    defer = deferring;
  }

  @Override
  public void onRun(long newRun, boolean restarted) throws Exception {
    run = newRun;
    if (restarted) {
      listener.onRestart();
    }
  }

  @Override
  public void onSnapshot() {
    snapshot = true;
  }

  @Override
  public void onLargeMessage(long number, InputStream bytes) throws Exception {
    byte[] start = bytes.readNBytes(streamAbove + 1);
    if (start.length <= streamAbove) {
      onMessage(number, start);
      return;
    }
    InputStream rest =
        new FilterInputStream(bytes) {
          @Override
          public int read() throws IOException {
            return McquicException.translating(() -> bytes.read());
          }

          @Override
          public int read(byte[] target, int offset, int length) throws IOException {
            return McquicException.translating(() -> bytes.read(target, offset, length));
          }
        };
    deliver(number, null, new SequenceInputStream(new ByteArrayInputStream(start), rest));
  }

  @Override
  public void onLoss(long first, long count) throws Exception {
    lost += count;
    listener.onLoss(first, count);
  }
}
