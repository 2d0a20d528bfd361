package io.mcquic.auth.internal;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.Provider;
import java.security.Signature;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.crypto.Cipher;
import org.jspecify.annotations.Nullable;

/**
 * Where ciphers, hashes and signatures come from: Corretto's native provider if it loads, and Java
 * code otherwise. Both give the same bytes. The provider is never installed in the JVM.
 *
 * <p>The JDK's code is as fast once it is fully compiled, but until then it is twenty times slower,
 * and its AES-GCM leaves a kilobyte of garbage for each packet.
 */
public final class Primitives {
  /** The JDK's ciphers and hashes, and Bouncy Castle's Ed25519. */
  public static final Primitives PORTABLE = new Primitives(null, "it is not asked for");

  private static final String SWITCH = "io.mcquic.nativeCrypto";
  private static final String PROVIDER =
      "com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider";
  private static final String AES_GCM = "AES/GCM/NoPadding";
  private static final String SHA_256 = "SHA-256";

  /** From this release on, the JDK warns of a library that the user has not allowed. */
  private static final int FIRST_JDK_THAT_WARNS = 24;

  private static final AtomicBoolean PRELOADED = new AtomicBoolean();

  private static volatile Primitives loaded = PORTABLE;

  private static final class Fastest {
    static final Primitives INSTANCE = load(PROVIDER);

    static {
      loaded = INSTANCE;
    }
  }

  private final @Nullable Provider provider;
  private final String whyPortable;

  private Primitives(@Nullable Provider provider, String whyPortable) {
    this.provider = provider;
    this.whyPortable = whyPortable;
  }

  /** Returns the fastest that this process can have. The first call may load a library. */
  public static Primitives fastest() {
    return Fastest.INSTANCE;
  }

  /** Starts to load the library in the background, so that no event loop need wait for it. */
  public static void preload() {
    if (!PRELOADED.getAndSet(true)) {
      Thread thread = new Thread(Primitives::fastest, "mcquic-crypto-loader");
      thread.setDaemon(true);
      thread.start();
    }
  }

  /** Returns the native provider's engine, or null if that has none, or is not there yet. */
  public static @Nullable Signature nativeSignatureIfLoaded(String algorithm)
      throws NoSuchAlgorithmException {
    Provider fast = loaded.provider;
    return fast == null || fast.getService("Signature", algorithm) == null
        ? null
        : Signature.getInstance(algorithm, fast);
  }

  /** Takes a provider by its class, which an application may have left out. */
  static Primitives load(String className) {
    if ("false".equals(System.getProperty(SWITCH))) {
      return new Primitives(null, SWITCH + " is false");
    }
    try {
      Class<?> type = Class.forName(className, false, Primitives.class.getClassLoader());
      if (!mayLoadLibraries(type.getModule())) {
        return new Primitives(null, "this JVM runs without --enable-native-access");
      }
      Object instance = type.getField("INSTANCE").get(null);
      Object error = type.getMethod("getLoadingError").invoke(instance);
      if (error != null) {
        return new Primitives(null, error.toString());
      }
      var found = new Primitives((Provider) instance, "");
      // Oracle's JDK refuses ciphers from a jar that has lost its signature by repackaging.
      found.aesGcm();
      found.sha256();
      found.ed25519();
      return found;
    } catch (ReflectiveOperationException
        | GeneralSecurityException
        | RuntimeException
        | LinkageError e) {
      return new Primitives(null, e.toString());
    }
  }

  private static boolean mayLoadLibraries(Module module) throws ReflectiveOperationException {
    return Runtime.version().feature() < FIRST_JDK_THAT_WARNS
        || (boolean) Module.class.getMethod("isNativeAccessEnabled").invoke(module);
  }

  public boolean isNative() {
    return provider != null;
  }

  public Cipher aesGcm() throws GeneralSecurityException {
    return provider == null ? Cipher.getInstance(AES_GCM) : Cipher.getInstance(AES_GCM, provider);
  }

  MessageDigest sha256() throws GeneralSecurityException {
    return provider == null
        ? MessageDigest.getInstance(SHA_256)
        : MessageDigest.getInstance(SHA_256, provider);
  }

  /** Only if these are native: the JDK's own Ed25519 is ten times slower than Bouncy Castle's. */
  Signature ed25519() throws GeneralSecurityException {
    return Signature.getInstance("Ed25519", provider);
  }

  /** Tells which these are, and why. */
  @Override
  public String toString() {
    return provider != null ? provider.getInfo() : "Java code, since " + whyPortable;
  }
}
