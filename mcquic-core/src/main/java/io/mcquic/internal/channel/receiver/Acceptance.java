package io.mcquic.internal.channel.receiver;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.WireException;
import org.jspecify.annotations.Nullable;

/** Whether a receiver's settings allow a channel, and what verifies its signatures. */
record Acceptance(
    SourceAuthenticator.@Nullable Verifier verifier, Continuity.@Nullable Refusal refusal) {
  static Acceptance of(ChannelInfo info, ReceiverSettings settings) throws WireException {
    SourceAuthenticator.Verifier verifier =
        info.hasSignatures() ? verifierFor(info, settings) : null;
    long bufferBytes = (long) info.windowSymbols() * info.symbolSize();
    if (info.auth() == AuthMethod.NONE && !settings.allowUnauthenticated()) {
      return refused(
          Cause.AUTHENTICATION_REQUIRED,
          "the channel has no source authentication, and neither the link nor the settings allow that");
    } else if (info.hasSignatures() && verifier == null) {
      return refused(
          Cause.AUTHENTICATION_REQUIRED,
          "the channel is signed with '"
              + info.algorithm()
              + "', for which no authenticator is set");
    } else if (bufferBytes > settings.maxBufferBytes()) {
      return refused(
          Cause.LIMIT_REACHED,
          "the channel needs a buffer of "
              + bufferBytes
              + " bytes; raise maxBufferSize from "
              + settings.maxBufferBytes());
    }
    return new Acceptance(verifier, null);
  }

  private static Acceptance refused(Cause cause, String detail) {
    return new Acceptance(null, new Continuity.Refusal(cause, detail));
  }

  private static SourceAuthenticator.@Nullable Verifier verifierFor(
      ChannelInfo info, ReceiverSettings settings) throws WireException {
    for (SourceAuthenticator authenticator : settings.authenticators()) {
      if (authenticator.algorithm().equals(info.algorithm())) {
        try {
          return authenticator.verifier(info.publicKey().bytes());
        } catch (IllegalArgumentException e) {
          throw new WireException("its public key is malformed");
        }
      }
    }
    return null;
  }
}
