package io.mcquic.internal.unicast.sender;

import io.mcquic.internal.kwik.core.frame.QuicFrame;
import org.jspecify.annotations.Nullable;

/** Bulk data, which is asked for only when it can leave at once. */
public interface FrameSource {
  /** The least room for which a frame is asked. */
  int MIN_BYTES = 100;

  /** Whether {@link #next} may have something. It must turn false once that has returned null. */
  boolean hasData();

  @Nullable QuicFrame next(int maxBytes);

  /** Whether a frame from {@link #next} is still worth sending after it was lost. */
  boolean stillWanted(QuicFrame frame);
}
