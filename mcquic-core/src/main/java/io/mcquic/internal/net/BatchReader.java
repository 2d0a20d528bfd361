package io.mcquic.internal.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.socket.DatagramPacket;
import java.nio.ByteBuffer;
import org.slf4j.LoggerFactory;

/**
 * Reads a joined socket with recvmmsg and receive offload (GRO), which Netty offers only through a
 * channel. That is faster than single reads, several times so where the device merges datagrams,
 * but it is slow to start. So only a socket that keeps falling behind is handed over.
 */
final class BatchReader extends SimpleChannelInboundHandler<DatagramPacket> {
  /** Takes what is read. */
  interface Sink {
    void onDatagram(ByteBuffer data);

    void onBatchEnd();

    void onFailure(Throwable cause);
  }

  /** Each slot of a read must hold the longest run that the kernel may merge. */
  private static final int SLOT_BYTES = 1 << 16;

  private static final int SLOTS = 16;

  static final int BUFFER_BYTES = SLOTS * SLOT_BYTES;

  private final EpollDatagramChannel channel;
  private final Sink sink;

  /** Takes over a socket that is not registered with the loop. */
  @SuppressWarnings("FutureReturnValueIgnored") // On the loop, these complete at once.
  BatchReader(LoopThread loop, int descriptor, Sink sink) {
    this.sink = sink;
    channel = new EpollDatagramChannel(descriptor);
    channel
        .config()
        .setMaxDatagramPayloadSize(SLOT_BYTES)
        .setAllocator(UnpooledByteBufAllocator.DEFAULT)
        .setRecvByteBufAllocator(new SharedBuffer(loop.batchBuffer()));
    try {
      channel.config().setUdpGro(true);
    } catch (ChannelException e) {
      LoggerFactory.getLogger(BatchReader.class).debug("The kernel has no UDP_GRO", e);
    }
    channel.pipeline().addLast(this);
    channel.unsafe().register(loop.events(), channel.newPromise());
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
    ByteBuf content = packet.content();
    sink.onDatagram(content.internalNioBuffer(content.readerIndex(), content.readableBytes()));
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    sink.onBatchEnd();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    sink.onFailure(cause);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // On the loop, this completes at once.
  void close() {
    channel.close();
  }

  /** Gives every read the same buffer: Netty delivers one read's datagrams before the next. */
  private static final class SharedBuffer extends DefaultMaxMessagesRecvByteBufAllocator {
    private final ByteBuf buffer;

    SharedBuffer(ByteBuf buffer) {
      super(UdpSocket.BATCH);
      this.buffer = buffer;
    }

    @Override
    @SuppressWarnings("deprecation") // The interface still returns the older handle type.
    public Handle newHandle() {
      return new MaxMessageHandle() {
        @Override
        public int guess() {
          return BUFFER_BYTES;
        }

        @Override
        public ByteBuf allocate(ByteBufAllocator unused) {
          return buffer.clear().retain();
        }
      };
    }
  }
}
