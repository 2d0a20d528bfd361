/** QUIC with a multicast second path. Start at {@link io.mcquic.McquicServer}. */
@SuppressWarnings("requires-automatic") // Micrometer has a module name, but no descriptor.
module io.mcquic.core {
  requires transitive io.mcquic.auth;
  requires static transitive org.jspecify;
  requires static com.github.luben.zstd_jni;
  requires static micrometer.core;
  requires io.mcquic.fec;
  requires java.logging; // For Netty.
  requires jdk.crypto.ec; // For TLS. It is only a provider, which jlink would leave out.
  requires jdk.unsupported; // For Netty.
  requires org.slf4j;

  exports io.mcquic;
  exports io.mcquic.files;
  exports io.mcquic.metrics;
}
