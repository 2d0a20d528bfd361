package io.mcquic.files.internal.format;

import java.nio.ByteBuffer;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;
import org.jspecify.annotations.Nullable;

/**
 * Compresses extents, each by itself: by Zstandard if the optional zstd-jni is there and loads, and
 * otherwise by the JDK's Deflate. For one thread.
 */
public final class Compression implements AutoCloseable {
  private static final int DEFLATE_LEVEL = 5;

  private @Nullable Zstandard zstd;
  private @Nullable Deflater deflater;
  private @Nullable Inflater inflater;

  public static boolean hasZstd() {
    return Probe.LOADS;
  }

  /**
   * Puts the compressed bytes of one direct buffer into another, and returns false if they do not
   * fit. Either way the source's position is spent.
   */
  public boolean compress(int coding, ByteBuffer plain, ByteBuffer packed) {
    if (coding == Extent.ZSTD) {
      return zstd().compress(plain, packed);
    }
    if (deflater == null) {
      deflater = new Deflater(DEFLATE_LEVEL, true);
    }
    deflater.reset();
    deflater.setInput(plain);
    deflater.finish();
    while (!deflater.finished() && packed.hasRemaining()) {
      deflater.deflate(packed);
    }
    return deflater.finished();
  }

  /** Fills the start of an array, and returns false unless the payload gives just that much. */
  public boolean expand(Extent extent, byte[] plain) {
    int length = (int) extent.range().length();
    if (extent.coding() != Extent.DEFLATE) {
      return extent.coding() == Extent.ZSTD
          && hasZstd()
          && zstd().expand(extent.payload(), plain, length);
    }
    if (inflater == null) {
      inflater = new Inflater(true);
    }
    inflater.reset();
    inflater.setInput(extent.payload());
    try {
      return inflater.inflate(plain, 0, length) == length;
    } catch (DataFormatException e) {
      return false;
    }
  }

  private Zstandard zstd() {
    if (zstd == null) {
      zstd = new Zstandard();
    }
    return zstd;
  }

  /** Frees native memory. A later call takes it anew. */
  @Override
  public void close() {
    if (zstd != null) {
      zstd.close();
    }
    if (deflater != null) {
      deflater.end();
    }
    if (inflater != null) {
      inflater.end();
    }
    zstd = null;
    deflater = null;
    inflater = null;
  }

  private static final class Probe {
    static final boolean LOADS = loads();

    private static boolean loads() {
      try {
        new Zstandard().close();
        return true;
      } catch (LinkageError e) {
        return false;
      }
    }
  }
}
