package io.mcquic.examples.internal.command;

import io.mcquic.ChannelOptions;
import io.mcquic.GroupCipher;
import io.mcquic.McquicServer;
import io.mcquic.auth.AuthMethod;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a sender's server and channel. */
final class ServerOptions {
  private static final int DEFAULT_PORT = 4433;

  @Option(
      names = "--listen",
      paramLabel = "IP:PORT",
      description =
          "Where receivers connect. Default: port 4433 of all addresses. Port 0 picks a free one.")
  private InetSocketAddress listen = new InetSocketAddress(DEFAULT_PORT);

  @Option(
      names = "--link-host",
      paramLabel = "HOST",
      description = "The name or address to put in the link.")
  private @Nullable String linkHost;

  @Option(
      names = "--group",
      paramLabel = "IP:PORT",
      description = "The multicast group. Default: a random source-specific one, port 4434.")
  private @Nullable InetSocketAddress group;

  @Option(
      names = "--rate",
      paramLabel = "RATE",
      converter = Units.Rate.class,
      description = "A ceiling in bit/s, such as 100M or 1.5G. Default: what the network carries.")
  private long rate = Long.MAX_VALUE;

  @Option(
      names = "--auth",
      paramLabel = "METHOD",
      description =
          "How receivers verify the sender: batch (default), packet, stream, tags, auto or none.")
  private AuthMethod auth = AuthMethod.BATCH;

  @Option(
      names = "--cipher",
      paramLabel = "NAME",
      description = "aes-128-gcm (default), aes-256-gcm or chacha20-poly1305.")
  private GroupCipher cipher = GroupCipher.AES_128_GCM;

  @Option(
      names = "--ttl",
      paramLabel = "HOPS",
      description =
          "The TTL of multicast packets. Default: 1, which crosses no router; 0 on loopback.")
  private @Nullable Integer ttl;

  @Option(
      names = "--packet-size",
      paramLabel = "SIZE",
      converter = Units.Size.class,
      description = "The UDP payload of a full multicast packet. Default: what reaches all.")
  private @Nullable Long packetSize;

  @Option(
      names = "--buffer",
      paramLabel = "SIZE",
      converter = Units.Size.class,
      description = "How much sent data is kept for repair. Default: 32MiB.")
  private long buffer = 32 << 20;

  @Option(
      names = "--cert",
      paramLabel = "FILE",
      description =
          "The certificate: PEM, or a .p12 or .jks whose password is in MCQUIC_CERT_PASSWORD."
              + " With --token, the link stays the same across runs.")
  private @Nullable Path cert;

  @Option(
      names = "--key",
      paramLabel = "PEM",
      description = "The certificate's key, unless it is in the same file.")
  private @Nullable Path key;

  @Option(
      names = "--token",
      paramLabel = "TEXT",
      description =
          "The link's access token. Default: MCQUIC_TOKEN if that is set, or a random one.")
  private @Nullable String token = RawArguments.variable("MCQUIC_TOKEN");

  McquicServer.Builder server() throws Problem, IOException {
    McquicServer.Builder server = McquicServer.builder().listen(listen);
    if (cert != null) {
      server.identity(Certificates.load(cert, key));
    } else if (key != null) {
      throw new Problem(Exit.USAGE, "--key needs --cert");
    }
    if (token != null) {
      if (token.isEmpty()) {
        throw new Problem(Exit.USAGE, "the token is empty, which would admit anybody");
      }
      server.token(RawArguments.text(token));
    }
    if (linkHost != null) {
      server.linkHost(RawArguments.text(linkHost));
    }
    return server;
  }

  /** Returns whether another run with these options would print the same link. */
  boolean linkLasts() {
    return cert != null && token != null && listen.getPort() != 0;
  }

  void applyTo(ChannelOptions.Builder channel) {
    channel.authentication(auth).cipher(cipher).bufferSize(buffer);
    if (rate != Long.MAX_VALUE) {
      channel.maxRate(rate);
    }
    if (group != null) {
      channel.group(group);
    }
    if (ttl != null) {
      channel.ttl(ttl);
    }
    if (packetSize != null) {
      channel.packetSize((int) Math.min(Integer.MAX_VALUE, packetSize));
    }
  }
}
