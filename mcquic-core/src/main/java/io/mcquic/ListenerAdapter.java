package io.mcquic;

import io.mcquic.internal.runtime.Recipient;
import io.mcquic.internal.runtime.SpareArrays;
import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;

/** Presents what a subscription delivers as {@link Message}s, whole up to a size. */
final class ListenerAdapter implements Recipient {
  private final MessageListener listener;
  private final int streamAbove;
  private final SpareArrays spares = new SpareArrays();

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
    listener.onMessage(new Message(number, bytes, null, spares));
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
    listener.onMessage(
        new Message(number, null, new SequenceInputStream(new ByteArrayInputStream(start), rest)));
  }

  @Override
  public void onLoss(long first, long count) throws Exception {
    listener.onLoss(first, count);
  }
}
