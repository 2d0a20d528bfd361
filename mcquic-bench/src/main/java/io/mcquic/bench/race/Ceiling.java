package io.mcquic.bench.race;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.unix.SegmentedDatagramPacket;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * The least that a JVM must do to multicast a file as we do: read, AES-GCM, SHA-256, batched
 * sockets, write. It has no repair and no signatures, and its key is fixed, so it is a yardstick
 * and nothing more. Targets are ratios to it: a change to its work changes them all.
 *
 * <p>{@code send FILE SIZE RECEIVERS} or {@code receive FILE SIZE}
 */
@SuppressWarnings({"FutureReturnValueIgnored", "AddressSelection"})
public final class Ceiling {
  private static final int PAYLOAD = 1448;
  private static final int PACKET = PAYLOAD + 24;
  private static final int BURST = 65000 / PACKET;
  private static final int WINDOW = 2_500_000;
  private static final InetSocketAddress GROUP = new InetSocketAddress("239.9.9.9", 40456);
  private static final InetSocketAddress SOURCE = new InetSocketAddress("10.99.0.1", 4433);
  private static final SecretKeySpec KEY = new SecretKeySpec(new byte[16], "AES");

  private Ceiling() {}

  public static void main(String[] args) throws Exception {
    NetworkInterface nic = NetworkInterface.getByName("eth0");
    ChannelFactory<Channel> sockets = () -> new EpollDatagramChannel(SocketProtocolFamily.INET);
    Bootstrap boot =
        new Bootstrap()
            .group(new MultiThreadIoEventLoopGroup(1, EpollIoHandler.newFactory()))
            .channelFactory(sockets)
            .option(ChannelOption.SO_RCVBUF, 4 << 20)
            .option(ChannelOption.SO_SNDBUF, 4 << 20)
            .option(ChannelOption.IP_MULTICAST_IF, nic)
            .option(ChannelOption.IP_MULTICAST_LOOP_DISABLED, true);
    Path path = Path.of(args[1]);
    long size = Long.parseLong(args[2]);
    if (args[0].equals("send")) {
      boot.handler(new Sending(FileChannel.open(path), size, Integer.parseInt(args[3])));
      boot.bind(SOURCE.getPort()).sync();
      System.out.println("ready");
      return;
    }
    FileChannel file = FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    boot.option(EpollChannelOption.MAX_DATAGRAM_PAYLOAD_SIZE, PACKET)
        .option(ChannelOption.RECVBUF_ALLOCATOR, new FixedRecvByteBufAllocator(64 * PACKET))
        .handler(new Receiving(file, size));
    var channel = (EpollDatagramChannel) boot.bind(GROUP.getPort()).sync().channel();
    channel.joinGroup(GROUP, nic).sync();
    channel.writeAndFlush(new DatagramPacket(Unpooled.copyLong(0), SOURCE));
  }

  private abstract static class End extends SimpleChannelInboundHandler<DatagramPacket> {
    final Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    final MessageDigest sha = MessageDigest.getInstance("SHA-256");
    final byte[] nonce = new byte[12];
    final byte[] digest = new byte[32];
    final FileChannel file;
    final long size;
    long at;

    End(FileChannel file, long size) throws GeneralSecurityException {
      this.file = file;
      this.size = size;
    }
  }

  /** Keeps a window ahead of the slowest receiver. */
  private static final class Sending extends End {
    private final Map<InetSocketAddress, Long> acked = new HashMap<>();
    private final byte[] plain = new byte[BURST * PAYLOAD];
    private final byte[] sealed = new byte[BURST * PACKET];
    private final int receivers;

    Sending(FileChannel file, long size, int receivers) throws GeneralSecurityException {
      super(file, size);
      this.receivers = receivers;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, DatagramPacket ack)
        throws Exception {
      acked.put(ack.sender(), ack.content().readLong());
      while (acked.size() == receivers
          && at < size
          && at - Collections.min(acked.values()) < WINDOW) {
        int read = file.read(ByteBuffer.wrap(plain), at);
        int out = 0;
        for (int i = 0; i < read; i += PAYLOAD) {
          ByteBuffer.wrap(nonce).putLong(at + i);
          System.arraycopy(nonce, 0, sealed, out, 8);
          cipher.init(Cipher.ENCRYPT_MODE, KEY, new GCMParameterSpec(128, nonce));
          int length = 8 + cipher.doFinal(plain, i, Math.min(PAYLOAD, read - i), sealed, out + 8);
          sha.update(sealed, out, length);
          sha.digest(digest, 0, 32);
          out += length;
        }
        at += read;
        var burst = context.alloc().directBuffer(out).writeBytes(sealed, 0, out);
        context.writeAndFlush(new SegmentedDatagramPacket(burst, PACKET, GROUP));
      }
    }
  }

  /** Acknowledges each write. */
  private static final class Receiving extends End {
    private final byte[] sealed = new byte[PACKET];
    private final byte[] plain = new byte[256 << 10];
    private int held;

    Receiving(FileChannel file, long size) throws GeneralSecurityException {
      super(file, size);
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet)
        throws Exception {
      int length = packet.content().readableBytes();
      packet.content().readBytes(sealed, 0, length);
      sha.update(sealed, 0, length);
      sha.digest(digest, 0, 32);
      System.arraycopy(sealed, 0, nonce, 0, 8);
      cipher.init(Cipher.DECRYPT_MODE, KEY, new GCMParameterSpec(128, nonce));
      held += cipher.doFinal(sealed, 8, length - 8, plain, held);
      if (held < plain.length - PACKET && at + held < size) {
        return;
      }
      at += file.write(ByteBuffer.wrap(plain, 0, held), at);
      held = 0;
      if (at == size) {
        Runtime.getRuntime().halt(0);
      }
      context.writeAndFlush(new DatagramPacket(Unpooled.copyLong(at), SOURCE));
    }
  }
}
