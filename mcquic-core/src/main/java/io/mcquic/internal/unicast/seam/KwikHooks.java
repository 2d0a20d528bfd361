package io.mcquic.internal.unicast.seam;

import io.mcquic.auth.internal.Primitives;
import io.mcquic.internal.kwik.agent15.TlsConstants;
import io.mcquic.internal.kwik.agent15.alert.IllegalParameterAlert;
import io.mcquic.internal.kwik.agent15.engine.TlsClientEngine;
import io.mcquic.internal.kwik.agent15.engine.impl.TlsState;
import io.mcquic.internal.kwik.agent15.extension.Extension;
import io.mcquic.internal.kwik.agent15.extension.ServerNameExtension;
import io.mcquic.internal.shaded.io.netty.util.NetUtil;
import java.io.IOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.security.NoSuchAlgorithmException;
import java.security.Signature;
import java.util.Collection;
import java.util.List;

/** Static methods that stand in for single calls in kwik and agent15. */
public final class KwikHooks {
  private KwikHooks() {}

  /** We never offer a pre-shared key, so a server cannot select one (RFC 8446, section 4.2.11). */
  @SuppressWarnings("DoNotCallSuggester")
  public static void refusePreSharedKey(TlsState state, int identity) throws IllegalParameterAlert {
    throw new NoCertificateAlert();
  }

  /** The server tried to finish the handshake without showing a certificate. */
  public static final class NoCertificateAlert extends IllegalParameterAlert {
    private static final long serialVersionUID = 1;

    NoCertificateAlert() {
      super("it selected a pre-shared key that was not offered");
    }
  }

  /** Leaves out a server name that is an IP address (RFC 6066, section 3). */
  public static boolean addExtensions(List<Extension> hello, Collection<Extension> extensions) {
    for (Extension extension : extensions) {
      if (!(extension instanceof ServerNameExtension name
          && NetUtil.createByteArrayFromIpAddressString(name.getHostName()) != null)) {
        hello.add(extension);
      }
    }
    return true;
  }

  public static void startHandshake(
      TlsClientEngine engine,
      TlsConstants.NamedGroup ignored,
      List<TlsConstants.SignatureScheme> schemes)
      throws IOException {
    engine.startHandshake(TlsConstants.NamedGroup.x25519, schemes);
  }

  public static Signature signature(String algorithm) throws NoSuchAlgorithmException {
    Signature usual = Signature.getInstance(algorithm);
    Signature fast =
        algorithm.endsWith("ECDSA") ? Primitives.nativeSignatureIfLoaded(algorithm) : null;
    return fast == null ? usual : new PreferredSignature(fast, usual);
  }

  /** Allocates a field of a declared length, which cannot exceed the packet or message it is in. */
  public static byte[] allocate(int length, ByteBuffer source) {
    if (length > source.limit()) {
      throw new BufferUnderflowException();
    }
    return new byte[length];
  }
}
