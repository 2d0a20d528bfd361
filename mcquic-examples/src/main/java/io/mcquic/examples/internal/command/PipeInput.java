package io.mcquic.examples.internal.command;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;

/**
 * Standard input, whose end counts only if no signal comes with it. Ctrl-C reaches a whole
 * pipeline, and the producer's death shows here sooner than the JVM acts on its own signal.
 */
final class PipeInput extends FilterInputStream {
  private static final long SIGNAL_MILLIS = 300;

  PipeInput(InputStream in) {
    super(in);
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    int count = in.read(into, offset, length);
    if (count < 0 && isSignalled()) {
      throw new InterruptedIOException();
    }
    return count;
  }

  private static boolean isSignalled() {
    try {
      Thread.sleep(SIGNAL_MILLIS);
      // This is refused from the first moment of a shutdown.
      Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
      return false;
    } catch (InterruptedException | IllegalStateException e) {
      return true;
    }
  }
}
