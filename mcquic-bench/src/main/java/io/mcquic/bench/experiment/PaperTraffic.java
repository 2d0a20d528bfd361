package io.mcquic.bench.experiment;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.Time;
import java.util.ArrayList;
import java.util.List;

/** What the paper's experiments send, for the simulator and for real sockets alike. */
public final class PaperTraffic {
  public static final int VIDEO_TIMER_MS = 350;
  public static final List<Integer> FILE_TIMERS_MS = List.of(50, 100, 200, 500);
  public static final AuthMethod FILE_AUTH = AuthMethod.STREAM;

  static final int FILE_BYTES = 5_000_000;
  private static final int FILE_MESSAGE = 1100;
  private static final long FILE_BITS_PER_SECOND = 2_000_000;

  /** The time from one message of the file to the next. */
  static final long FILE_GAP = FILE_MESSAGE * 8 * Time.SECOND / FILE_BITS_PER_SECOND;

  private PaperTraffic() {}

  /** Returns the messages of the file. */
  public static List<Trace.VideoFrame> file() {
    List<Trace.VideoFrame> messages = new ArrayList<>();
    for (int sent = 0; sent < FILE_BYTES; sent += FILE_MESSAGE) {
      messages.add(
          new Trace.VideoFrame(
              messages.size() * FILE_GAP, Math.min(FILE_MESSAGE, FILE_BYTES - sent)));
    }
    return messages;
  }
}
