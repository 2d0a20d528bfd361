package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.handler.codec.quic.InsecureQuicTokenHandler;
import io.netty.handler.codec.quic.Quic;
import io.netty.handler.codec.quic.QuicChannel;
import io.netty.handler.codec.quic.QuicClientCodecBuilder;
import io.netty.handler.codec.quic.QuicCodecBuilder;
import io.netty.handler.codec.quic.QuicConnectionCloseEvent;
import io.netty.handler.codec.quic.QuicServerCodecBuilder;
import io.netty.handler.codec.quic.QuicSslContextBuilder;
import io.netty.handler.codec.quic.QuicStreamChannel;
import io.netty.handler.codec.quic.QuicStreamType;
import java.io.ByteArrayOutputStream;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Against Cloudflare's quiche, through Netty's QUIC codec. */
class QuicheInteropTest {
  private static final TestCertificate CERTIFICATE = TestCertificate.LOCALHOST;

  /** Larger than the windows of either side. */
  private final byte[] payload = new byte[5 << 20];

  private final EventLoopGroup group =
      new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
  private final LoopbackEndpoint ours = new LoopbackEndpoint();
  private final CompletableFuture<QuicChannel> theirs = new CompletableFuture<>();
  private final CompletableFuture<String> theirClose = new CompletableFuture<>();

  @BeforeEach
  void requireNativeLibrary() {
    assumeTrue(Quic.isAvailable(), "quiche is only fetched for Linux on x86-64");
    new Random(1).nextBytes(payload);
  }

  @AfterEach
  void stop() {
    ours.close();
    group.shutdownGracefully(0, 5, TimeUnit.SECONDS).syncUninterruptibly();
  }

  /** Collects a stream, and passes it on when it has ended. */
  private static ChannelHandler collector(BiConsumer<QuicStreamChannel, byte[]> whole) {
    return new ChannelInitializer<QuicStreamChannel>() {
      @Override
      protected void initChannel(QuicStreamChannel stream) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        stream
            .pipeline()
            .addLast(
                new ChannelInboundHandlerAdapter() {
                  @Override
                  public void channelRead(ChannelHandlerContext context, Object message) {
                    bytes.writeBytes(ByteBufUtil.getBytes((ByteBuf) message));
                    ((ByteBuf) message).release();
                  }

                  @Override
                  public void userEventTriggered(ChannelHandlerContext context, Object event) {
                    if (event instanceof ChannelInputShutdownReadComplete) {
                      whole.accept(stream, bytes.toByteArray());
                    }
                  }
                });
      }
    };
  }

  private static void sendAll(QuicStreamChannel stream, byte[] bytes) {
    stream
        .writeAndFlush(Unpooled.wrappedBuffer(bytes))
        .addListener(QuicStreamChannel.SHUTDOWN_OUTPUT);
  }

  private final class Events extends ChannelInboundHandlerAdapter {
    @Override
    public boolean isSharable() {
      return true;
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
      theirs.complete((QuicChannel) context.channel());
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
      if (event instanceof QuicConnectionCloseEvent close) {
        theirClose.complete(
            close.isApplicationClose()
                + " "
                + close.error()
                + " "
                + new String(close.reason(), StandardCharsets.UTF_8));
      }
    }
  }

  private Channel bind(QuicCodecBuilder<?> codec) {
    codec
        .maxIdleTimeout(30, TimeUnit.SECONDS)
        .initialMaxData(1 << 20)
        .initialMaxStreamsBidirectional(4)
        .initialMaxStreamDataBidirectionalLocal(1 << 19)
        .initialMaxStreamDataBidirectionalRemote(1 << 19);
    return new Bootstrap()
        .group(group)
        .channel(NioDatagramChannel.class)
        .handler(codec.build())
        .bind(LoopbackEndpoint.ANY_PORT)
        .syncUninterruptibly()
        .channel();
  }

  private RecordingHandler connectWithQuicheAs(String role) throws Exception {
    ChannelHandler echo = collector(QuicheInteropTest::sendAll);
    if (role.equals("client")) {
      Channel socket =
          bind(
              new QuicClientCodecBuilder()
                  .sslContext(
                      QuicSslContextBuilder.forClient()
                          .trustManager(TestCertificate.AUTHORITY.certificate())
                          .endpointIdentificationAlgorithm(null)
                          .applicationProtocols(TransportLimits.ALPN)
                          .build()));
      QuicChannel.newBootstrap(socket)
          .handler(new Events())
          .streamHandler(echo)
          .remoteAddress(ours.serve(CERTIFICATE.serverSettings()))
          .connect()
          .get();
      return ours.accepted.take();
    }
    Channel socket =
        bind(
            new QuicServerCodecBuilder()
                .sslContext(
                    QuicSslContextBuilder.forServer(
                            CERTIFICATE.key(), null, CERTIFICATE.certificate())
                        .applicationProtocols(TransportLimits.ALPN)
                        .build())
                .tokenHandler(role.equals("server") ? null : InsecureQuicTokenHandler.INSTANCE)
                .handler(new Events())
                .streamHandler(echo));
    return ours.connect(CERTIFICATE.clientSettings(), (InetSocketAddress) socket.localAddress())
        .get();
  }

  @ParameterizedTest
  @ValueSource(strings = {"client", "server", "server with Retry"})
  void streamsFlowBothWaysAndOurCloseArrives(String role) throws Exception {
    RecordingHandler side = connectWithQuicheAs(role);
    assertThat(ours.call(side.connection::multicastNegotiated)).isFalse();

    Stream opened = side.connection.openStream(true).get();
    opened.output().write(payload);
    opened.output().close();
    assertThat(Arrays.equals(opened.input().readAllBytes(), payload)).isTrue();

    CompletableFuture<byte[]> echoed = new CompletableFuture<>();
    sendAll(
        theirs
            .get()
            .createStream(
                QuicStreamType.BIDIRECTIONAL, collector((stream, bytes) -> echoed.complete(bytes)))
            .get(),
        payload);
    Stream accepted = side.streams.take();
    accepted.output().write(accepted.input().readAllBytes());
    accepted.output().close();
    assertThat(Arrays.equals(echoed.get(), payload)).isTrue();

    ours.run(() -> side.connection.close(17, "bye"));
    assertThat(theirClose.get()).isEqualTo("true 17 bye");
  }

  @ParameterizedTest
  @ValueSource(strings = {"client", "server"})
  void theirCloseArrives(String role) throws Exception {
    RecordingHandler side = connectWithQuicheAs(role);
    // An echo shows that both sides are past the handshake.
    Stream stream = side.connection.openStream(true).get();
    stream.output().write(1);
    stream.output().close();
    assertThat(stream.input().readAllBytes()).containsExactly(1);
    theirs.get().close(true, 23, Unpooled.copiedBuffer("adieu", StandardCharsets.UTF_8)).sync();
    assertThat(side.closed.get()).isEqualTo(new CloseReason(true, false, 23, "adieu"));
  }
}
