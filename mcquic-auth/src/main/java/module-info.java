/** Source authentication for MCQUIC: the methods, and the interface for signature algorithms. */
@SuppressWarnings("module") // The core module is built later.
module io.mcquic.auth {
  requires static transitive org.jspecify;

  exports io.mcquic.auth;
  exports io.mcquic.auth.internal to
      io.mcquic.core;
  exports io.mcquic.auth.internal.method to
      io.mcquic.core;
}
