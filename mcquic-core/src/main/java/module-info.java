/** QUIC with a multicast second path. Start at {@link io.mcquic.McquicServer}. */
module io.mcquic.core {
  requires transitive io.mcquic.auth;
  requires static transitive org.jspecify;
  requires static com.github.luben.zstd_jni;
  requires io.mcquic.fec;
  requires java.logging; // For Netty.
  requires jdk.crypto.ec; // For TLS. It is only a provider, which jlink would leave out.
  requires jdk.unsupported; // For Netty.
  requires org.slf4j;

  exports io.mcquic;
  exports io.mcquic.files;
}
