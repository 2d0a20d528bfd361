/** The erasure code of MCQUIC. It has no API of its own. */
@SuppressWarnings("module") // The core module is built later.
module io.mcquic.fec {
  requires static org.jspecify;

  exports io.mcquic.fec.internal to
      io.mcquic.core;
}
