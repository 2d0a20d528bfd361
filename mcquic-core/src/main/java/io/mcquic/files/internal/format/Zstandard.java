package io.mcquic.files.internal.format;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import java.nio.ByteBuffer;

/** The one class that needs zstd-jni. */
final class Zstandard {
  /** Above level 1, to make up for compressing each extent by itself. */
  private static final int LEVEL = 3;

  private final ZstdCompressCtx compressor = new ZstdCompressCtx().setLevel(LEVEL);
  private final ZstdDecompressCtx expander = new ZstdDecompressCtx();

  boolean compress(ByteBuffer plain, ByteBuffer packed) {
    try {
      compressor.compress(packed, plain);
      return true;
    } catch (ZstdException e) {
      return false;
    }
  }

  boolean expand(ByteBuffer packed, byte[] plain, int length) {
    try {
      return expander.decompressByteArray(
              plain,
              0,
              length,
              packed.array(),
              packed.arrayOffset() + packed.position(),
              packed.remaining())
          == length;
    } catch (ZstdException e) {
      return false;
    }
  }

  void close() {
    compressor.close();
    expander.close();
  }
}
