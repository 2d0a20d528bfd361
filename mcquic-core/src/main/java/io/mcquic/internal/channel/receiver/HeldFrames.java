package io.mcquic.internal.channel.receiver;

import io.mcquic.internal.wire.EndFrame;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.ReplayFrame;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.WireException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Frames that overtook MC_ANNOUNCE, or that wait for the end of a replay. */
final class HeldFrames {
  private static final int MAX_PREMATURE = 8192;

  private final List<Frame> premature = new ArrayList<>();

  void add(Frame frame) throws WireException {
    if (frame instanceof ReplayFrame past) {
      byte[] copy = Arrays.copyOfRange(past.data(), past.start(), past.start() + past.length());
      premature.add(new ReplayFrame(past.offset(), copy, 0, copy.length));
    } else if (frame instanceof StateFrame state) {
      // A long replay can be asked for any number of reports, and the highest answers them all.
      premature.removeIf(
          held ->
              held instanceof StateFrame earlier
                  && earlier.action() == StateFrame.Action.REPORT
                  && state.action() == earlier.action()
                  && earlier.value() <= state.value());
      premature.add(frame);
    } else if (frame instanceof EndFrame) {
      premature.add(frame);
    } else {
      throw new WireException("frame type " + frame.type() + " before the membership");
    }
    if (premature.size() > MAX_PREMATURE) {
      throw new WireException("too many frames before the membership");
    }
  }

  List<Frame> takeAll() {
    List<Frame> held = List.copyOf(premature);
    premature.clear();
    return held;
  }

  void clear() {
    premature.clear();
  }
}
