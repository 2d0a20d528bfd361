package io.mcquic.internal.channel.source.window;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.Sha256;
import io.mcquic.internal.channel.Statements;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.Signatures;
import io.mcquic.internal.wire.WireWriter;

/** Signs each message as it is written, for the stream method. */
final class MessageSigner {
  private final SourceAuthenticator authenticator;
  private final Statements statements;
  private final Sha256 content = new Sha256();

  MessageSigner(ChannelInfo info, SourceAuthenticator authenticator) {
    this.authenticator = authenticator;
    this.statements = new Statements(info);
  }

  int frameLength() {
    return Signatures.frameLength(authenticator.signatureLength());
  }

  void update(byte[] data, int offset, int length) {
    content.update(data, offset, length);
  }

  void finish(WireWriter out, long message, long length, long lastSymbol, boolean reset) {
    Signatures.write(
        out, authenticator.sign(statements.message(message, length, lastSymbol, reset, content)));
  }
}
