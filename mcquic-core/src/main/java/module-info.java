/** QUIC with a multicast second path. Start at {@link io.mcquic.McquicServer}. */
module io.mcquic.core {
  requires transitive io.mcquic.auth;
  requires static transitive org.jspecify;
  requires io.mcquic.fec;
  requires io.netty.buffer;
  requires io.netty.common;
  requires io.netty.transport;
  requires io.netty.transport.classes.epoll;
  requires io.netty.transport.epoll.linux.aarch_64;
  requires io.netty.transport.epoll.linux.x86_64;
  requires io.netty.transport.unix.common;
  requires org.bouncycastle.provider;
  requires org.slf4j;

  exports io.mcquic;
  exports io.mcquic.files;
}
