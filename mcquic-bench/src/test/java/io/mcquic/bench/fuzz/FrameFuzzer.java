package io.mcquic.bench.fuzz;

import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.StatusFrame;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import java.util.Arrays;
import java.util.Optional;

/** The parsers refuse bytes with a {@link WireException}, or give what can be written again. */
public final class FrameFuzzer {
  private FrameFuzzer() {}

  public static void fuzzerTestOneInput(byte[] data) {
    if (data.length == 0) {
      return;
    }
    byte[] body = Arrays.copyOfRange(data, 1, data.length);
    try {
      switch (data[0]) {
        case 32 -> StatusFrame.read(WireReader.of(body));
        case 33 -> readSymbol(body);
        default ->
            Optional.ofNullable(Frame.decode(FrameType.MC_SUBSCRIBE + data[0], WireReader.of(body)))
                .ifPresent(FrameFuzzer::reread);
      }
    } catch (WireException e) {
      Fixture.check(!e.getMessage().isBlank(), "a refusal without a reason");
    }
  }

  private static void readSymbol(byte[] symbol) throws WireException {
    StreamFrames frames = new StreamFrames().open(symbol, 0, symbol.length);
    while (frames.next()) {
      Fixture.check(frames.start() + frames.length() <= symbol.length, "data beyond the symbol");
    }
  }

  static void reread(Frame frame) {
    byte[] bytes = frame.encode(0);
    try {
      Frame again = Frame.decode(frame.type(), new WireReader().reset(bytes, 5, bytes.length - 5));
      Fixture.check(Arrays.equals(again.encode(0), bytes), "a frame changes when it is read again");
    } catch (WireException e) {
      throw new IllegalStateException("cannot read back " + frame, e);
    }
  }
}
