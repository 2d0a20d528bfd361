package io.mcquic;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.mcquic.auth.AuthMethod;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.handler.codec.quic.Quic;
import io.netty.handler.codec.quic.QuicChannel;
import io.netty.handler.codec.quic.QuicClientCodecBuilder;
import io.netty.handler.codec.quic.QuicSslContextBuilder;
import io.netty.handler.codec.quic.QuicStreamChannel;
import io.netty.handler.codec.quic.QuicStreamType;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** quiche, which knows nothing of the extension, subscribes by ordinary streams. */
class PlainClientTest extends Loopback {
  /** What the server's streams held, by their place in the order of opening. */
  private final Map<Long, CompletableFuture<byte[]>> streams = new ConcurrentHashMap<>();

  private CompletableFuture<byte[]> streamWithId(long id) {
    return streams.computeIfAbsent(id, unused -> new CompletableFuture<>());
  }

  private byte[] serverStream(int index) throws Exception {
    return streamWithId(4L * index + 3).get();
  }

  private ChannelInitializer<QuicStreamChannel> collector() {
    return new ChannelInitializer<>() {
      @Override
      protected void initChannel(QuicStreamChannel stream) {
        ByteBuf whole = Unpooled.buffer();
        stream
            .pipeline()
            .addLast(
                new ChannelInboundHandlerAdapter() {
                  @Override
                  public void channelRead(ChannelHandlerContext context, Object message) {
                    whole.writeBytes((ByteBuf) message);
                    ((ByteBuf) message).release();
                  }

                  @Override
                  public void userEventTriggered(ChannelHandlerContext context, Object event) {
                    if (event instanceof ChannelInputShutdownReadComplete) {
                      streamWithId(stream.streamId()).complete(ByteBufUtil.getBytes(whole));
                    }
                  }
                });
      }
    };
  }

  private QuicChannel connectQuiche(McquicServer server) throws Exception {
    return connectQuiche(server, 2, 1 << 18);
  }

  private QuicChannel connectQuiche(McquicServer server, long streamLimit, int streamWindow)
      throws Exception {
    assumeTrue(Quic.isAvailable(), "quiche is only fetched for Linux on x86-64");
    EventLoopGroup group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    closing(() -> group.shutdownGracefully(0, 5, TimeUnit.SECONDS).sync());
    var tls =
        QuicSslContextBuilder.forClient()
            .trustManager(IDENTITY.chain().get(0))
            .endpointIdentificationAlgorithm(null)
            .applicationProtocols("mcquic")
            .build();
    var codec =
        new QuicClientCodecBuilder()
            .sslContext(tls)
            .initialMaxData(1 << 20)
            .initialMaxStreamsUnidirectional(streamLimit)
            .initialMaxStreamDataUnidirectional(streamWindow)
            .initialMaxStreamDataBidirectionalLocal(1 << 18)
            .build();
    var socket =
        new Bootstrap()
            .group(group)
            .channel(NioDatagramChannel.class)
            .handler(codec)
            .bind(InetAddress.getLoopbackAddress(), 0)
            .sync()
            .channel();
    return QuicChannel.newBootstrap(socket)
        .streamHandler(collector())
        .remoteAddress(server.address())
        .connect()
        .get();
  }

  private void send(QuicChannel quiche, QuicStreamType type, String text) throws Exception {
    QuicStreamChannel stream = quiche.createStream(type, collector()).get();
    stream
        .writeAndFlush(Unpooled.copiedBuffer(text, UTF_8))
        .addListener(QuicStreamChannel.SHUTDOWN_OUTPUT);
  }

  @ParameterizedTest
  @EnumSource(names = {"BATCH", "STREAM"})
  void getsMessagesLossesAndTheEndAsStreams(AuthMethod method) throws Exception {
    McquicServer server =
        start(
            server().token("open").onStream(stream -> stream.input().transferTo(stream.output())));
    Channel channel = server.openChannel("test", options().authentication(method).build());
    QuicChannel quiche = connectQuiche(server);
    send(quiche, QuicStreamType.UNIDIRECTIONAL, "test\nopen");
    assertThat(channel.awaitMembers(1, LONG)).isTrue();
    send(quiche, QuicStreamType.BIDIRECTIONAL, "echo");

    int[] sizes = {0, 5, 3_000_000, 1400};
    for (int size : sizes) {
      channel.send(bytes(size, size));
    }
    channel.openMessage().abort();
    channel.close();

    for (int i = 0; i < sizes.length; i++) {
      byte[] expected =
          ByteBuffer.allocate(9 + sizes[i])
              .put((byte) 0)
              .putLong(i)
              .put(bytes(sizes[i], sizes[i]))
              .array();
      assertThat(Arrays.mismatch(serverStream(i), expected)).isEqualTo(-1);
    }
    assertThat(serverStream(4))
        .isEqualTo(ByteBuffer.allocate(17).put((byte) 1).putLong(4).putLong(1).array());
    assertThat(serverStream(5)).asString(UTF_8).isEqualTo("\2FINISHED");
    assertThat(streamWithId(0).get()).asString(UTF_8).isEqualTo("echo");
    assertThat(channel.stats().multicastPackets()).isZero();
  }

  @Test
  void oneThatTakesNothingCostsItsBudgetConfirmsNothingAndHoldsNobodyUp() throws Exception {
    McquicServer server = start(server().token("open"));
    Channel channel = server.openChannel("test", options().bufferSize(1 << 20).build());
    send(connectQuiche(server, 1_000_000, 0), QuicStreamType.UNIDIRECTIONAL, "test\nopen");
    assertThat(channel.awaitMembers(1, LONG)).isTrue();
    Member stalled = channel.members().get(0);
    Subscription honest = listen(channel, message -> {});

    for (int i = 0; i < 400; i++) {
      channel.send(new byte[10_000]);
    }

    assertThat(channel.confirm().get().failed()).containsExactly(stalled);
    assertThat(honest.stats().messages()).isEqualTo(400);
    assertThat(stalled.stats().confirmedMessages()).isZero();
    assertThat(stalled.stats().unicastBytes()).isBetween(1L, 270_000L);
  }

  @Test
  void requestsThatAreSlowToComeKeepNobodyOut() throws Exception {
    McquicServer server = start(server().token("open"));
    Channel channel = server.openChannel("test", options().build());
    List<QuicStreamChannel> requests = new ArrayList<>();
    for (int i = 0; i < 40; i++) {
      requests.add(
          connectQuiche(server).createStream(QuicStreamType.UNIDIRECTIONAL, collector()).get());
    }
    for (QuicStreamChannel request : requests) {
      request.writeAndFlush(Unpooled.copiedBuffer("test\nopen", UTF_8)).sync();
    }
    for (QuicStreamChannel request : requests) {
      request.shutdownOutput().sync();
    }

    assertThat(channel.awaitMembers(40, LONG)).isTrue();
  }

  @Test
  void isToldWhyItIsRefused() throws Exception {
    McquicServer server = start(server());
    Channel channel = server.openChannel("test", options().build());

    send(connectQuiche(server), QuicStreamType.UNIDIRECTIONAL, "test\nguess");

    assertThat(serverStream(0)).asString(UTF_8).startsWith("\2NOT_ADMITTED ");
    assertThat(channel.members()).isEmpty();
  }
}
