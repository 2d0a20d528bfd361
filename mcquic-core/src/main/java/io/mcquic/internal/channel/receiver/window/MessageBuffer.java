package io.mcquic.internal.channel.receiver.window;

import io.mcquic.auth.internal.method.MessageEnd;
import io.mcquic.auth.internal.method.ProofVerifier;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.WireException;
import java.util.Arrays;

/** Gathers the bytes of one message, and has the method check its signature. */
final class MessageBuffer {
  private final ChannelInfo info;
  private final ProofVerifier verifier;
  private final boolean signed;
  private byte[] data = new byte[0];
  private int length;

  MessageBuffer(ChannelInfo info, ProofVerifier verifier) {
    this.info = info;
    this.verifier = verifier;
    signed = info.method().signsMessages();
  }

  boolean isSigned() {
    return signed;
  }

  byte[] data() {
    return data;
  }

  int length() {
    return length;
  }

  void clear() {
    length = 0;
  }

  void append(StreamFrames frame) throws WireException {
    int total = length + frame.length();
    if (isSigned() && total > info.maxSignedMessage()) {
      throw new WireException("a message is too long to be verified");
    }
    if (total > data.length) {
      data = Arrays.copyOf(data, total + total / 2);
    }
    System.arraycopy(frame.array(), frame.start(), data, length, frame.length());
    length = total;
  }

  /** Returns whether the message that a frame ends is the source's, as far as the method tells. */
  boolean isGenuine(StreamFrames last, long symbol) {
    return !signed
        || verifier.acceptsMessage(
            new MessageEnd(StreamFrames.streamId(last.message()), length, symbol, last.isReset()),
            data,
            last.signature());
  }
}
