package io.mcquic.internal.channel.receiver.window;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.Sha256;
import io.mcquic.internal.channel.Statements;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.WireException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Gathers the bytes of one message, and under the stream method checks its signature. */
final class MessageBuffer {
  private final ChannelInfo info;
  private final SourceAuthenticator.@Nullable Verifier verifier;
  private final Statements statements;
  private final Sha256 content = new Sha256();
  private byte[] data = new byte[0];
  private int length;

  /** The verifier is null unless messages are signed. */
  MessageBuffer(ChannelInfo info, SourceAuthenticator.@Nullable Verifier verifier) {
    this.info = info;
    this.verifier = verifier;
    statements = new Statements(info);
  }

  boolean isSigned() {
    return verifier != null;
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
    if (verifier == null) {
      return true;
    }
    byte[] signature = last.signature();
    content.update(data, 0, length);
    byte[] statement = statements.message(last.message(), length, symbol, last.isReset(), content);
    return signature != null && verifier.verify(statement, signature);
  }
}
