package io.mcquic.internal.unicast.seam;

import io.mcquic.internal.kwik.core.log.NullLogger;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Passes kwik's log to slf4j. Whatever kwik calls a warning or an error, a peer can cause at will,
 * and the application learns of it from the close reason; so it all goes to the debug level.
 */
public final class KwikLog extends NullLogger {
  public static final KwikLog INSTANCE = new KwikLog();

  private static final org.slf4j.Logger LOG = LoggerFactory.getLogger("io.mcquic.unicast");
  private static final int LINES_PER_SECOND = 20;

  private long second;
  private int lines;

  private KwikLog() {}

  /** Reports a fault of ours or of the application. */
  public void fault(String message, Throwable cause) {
    if (admit()) {
      LOG.warn(message, cause);
    }
  }

  @Override
  public void info(String message) {
    error(message, null);
  }

  @Override
  public void warn(String message) {
    error(message, null);
  }

  @Override
  public void error(String message) {
    error(message, null);
  }

  @Override
  public void error(String message, @Nullable Throwable cause) {
    if (LOG.isDebugEnabled() && admit()) {
      LOG.debug(message, cause);
    }
  }

  private synchronized boolean admit() {
    long now = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime());
    if (now != second) {
      second = now;
      lines = 0;
    }
    return lines++ < LINES_PER_SECOND;
  }
}
