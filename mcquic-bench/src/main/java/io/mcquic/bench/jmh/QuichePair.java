package io.mcquic.bench.jmh;

import io.mcquic.internal.identity.Credentials;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.unix.SegmentedDatagramPacket;
import io.netty.handler.codec.quic.Quic;
import io.netty.handler.codec.quic.QuicChannel;
import io.netty.handler.codec.quic.QuicChannelOption;
import io.netty.handler.codec.quic.QuicClientCodecBuilder;
import io.netty.handler.codec.quic.QuicCodecBuilder;
import io.netty.handler.codec.quic.QuicServerCodecBuilder;
import io.netty.handler.codec.quic.QuicSslContext;
import io.netty.handler.codec.quic.QuicSslContextBuilder;
import io.netty.handler.codec.quic.QuicStreamChannel;
import io.netty.handler.codec.quic.QuicStreamType;
import io.netty.handler.codec.quic.SegmentedDatagramPacketAllocator;
import io.netty.util.ResourceLeakDetector;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.cert.X509Certificate;
import java.util.concurrent.CompletableFuture;

/**
 * Cloudflare's quiche through Netty's codec, set up to do its best: direct buffers, many packets to
 * a buffer as with segmentation offload, one acknowledgement per burst, and no leak detection.
 */
final class QuichePair implements UnicastPair {
  private static final String PROTOCOL = "bench";
  private static final int FLOW_WINDOW = 16 << 20;
  private static final ByteBuf DIRECT_PAYLOAD =
      Unpooled.directBuffer(Payload.array().length).writeBytes(Payload.array());

  private final MemoryChannel server = new MemoryChannel(MemoryChannel.SERVER);
  private final MemoryChannel client = new MemoryChannel(MemoryChannel.CLIENT);
  private final CompletableFuture<QuicChannel> accepted = new CompletableFuture<>();
  private final Payload sent = new Payload();
  private final Payload received = new Payload();
  private final QuicStreamChannel stream;

  QuichePair(Credentials identity) throws IOException {
    Quic.ensureAvailability();
    ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
    X509Certificate certificate = identity.chain().get(0);
    QuicSslContext serverTls =
        QuicSslContextBuilder.forServer(identity.key(), null, certificate)
            .applicationProtocols(PROTOCOL)
            .build();
    QuicSslContext clientTls =
        QuicSslContextBuilder.forClient()
            .trustManager(certificate)
            .endpointIdentificationAlgorithm(null)
            .applicationProtocols(PROTOCOL)
            .build();
    server
        .pipeline()
        .addLast(
            limits(new QuicServerCodecBuilder())
                .sslContext(serverTls)
                .option(QuicChannelOption.SEGMENTED_DATAGRAM_PACKET_ALLOCATOR, new Segments())
                .handler(new Acceptor())
                .streamHandler(new Reader())
                .build());
    client.pipeline().addLast(limits(new QuicClientCodecBuilder()).sslContext(clientTls).build());
    MemoryChannel.await(
        this,
        QuicChannel.newBootstrap(client)
            .streamHandler(new Reader())
            .remoteAddress(MemoryChannel.SERVER)
            .connect());
    stream =
        MemoryChannel.await(
            this,
            MemoryChannel.await(this, accepted).createStream(QuicStreamType.UNIDIRECTIONAL, null));
  }

  private static <B extends QuicCodecBuilder<B>> B limits(B codec) {
    return codec
        .maxSendUdpPayloadSize(Workload.PACKET_SIZE)
        .maxRecvUdpPayloadSize(Workload.PACKET_SIZE)
        .initialCongestionWindowPackets(4 * Workload.BURST)
        .initialMaxData(FLOW_WINDOW)
        .initialMaxStreamDataUnidirectional(FLOW_WINDOW)
        .initialMaxStreamsUnidirectional(1);
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // A failed write leaves the transfer stuck.
  public void serverTurn(int writeBytes, Meter meter) {
    carry(client, server);
    if (writeBytes > 0) {
      stream.writeAndFlush(DIRECT_PAYLOAD.retainedSlice(sent.offset(), writeBytes));
      sent.advance(writeBytes);
    }
    server.runPendingTasks();
    for (Object message : server.outboundMessages()) {
      DatagramPacket packet = (DatagramPacket) message;
      int bytes = packet.content().readableBytes();
      meter.packets += (bytes + segmentSize(packet) - 1) / segmentSize(packet);
      meter.wireBytes += bytes;
    }
  }

  @Override
  public void clientTurn() {
    carry(server, client);
    client.runPendingTasks();
  }

  private static void carry(MemoryChannel from, MemoryChannel to) {
    InetSocketAddress sender = (InetSocketAddress) from.localAddress();
    for (DatagramPacket packet; (packet = from.readOutbound()) != null; packet.release()) {
      ByteBuf content = packet.content();
      for (int size = segmentSize(packet); content.isReadable(); ) {
        ByteBuf segment = content.readRetainedSlice(Math.min(size, content.readableBytes()));
        to.pipeline().fireChannelRead(new DatagramPacket(segment, packet.recipient(), sender));
      }
    }
    to.pipeline().fireChannelReadComplete();
    to.checkException();
  }

  private static int segmentSize(DatagramPacket packet) {
    return packet instanceof SegmentedDatagramPacket run
        ? run.segmentSize()
        : packet.content().readableBytes();
  }

  @Override
  public long written() {
    return sent.position();
  }

  @Override
  public long checked() {
    return received.position();
  }

  @Override
  public void close() {
    server.finishAndReleaseAll();
    client.finishAndReleaseAll();
  }

  private static final class Segments implements SegmentedDatagramPacketAllocator {
    @Override
    public int maxNumSegments() {
      return 65_000 / Workload.PACKET_SIZE;
    }

    @Override
    public DatagramPacket newPacket(ByteBuf buffer, int segmentSize, InetSocketAddress to) {
      return new SegmentedDatagramPacket(buffer, segmentSize, to);
    }
  }

  @ChannelHandler.Sharable
  private final class Acceptor extends ChannelInboundHandlerAdapter {
    @Override
    public void channelActive(ChannelHandlerContext context) {
      accepted.complete((QuicChannel) context.channel());
    }
  }

  @ChannelHandler.Sharable
  private final class Reader extends SimpleChannelInboundHandler<ByteBuf> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, ByteBuf data) {
      received.expect(data.nioBuffer());
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      client.pipeline().fireExceptionCaught(cause);
    }
  }
}
