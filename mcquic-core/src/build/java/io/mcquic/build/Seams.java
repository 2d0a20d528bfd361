package io.mcquic.build;

import static io.mcquic.build.Edits.allocate;
import static io.mcquic.build.Edits.constant;
import static io.mcquic.build.Edits.construct;
import static io.mcquic.build.Edits.erase;
import static io.mcquic.build.Edits.open;
import static io.mcquic.build.Edits.redirect;
import static io.mcquic.build.Edits.silence;
import static io.mcquic.build.Edits.substitute;
import static io.mcquic.build.Edits.vacate;

import io.mcquic.build.Edits.Hook;
import java.util.List;

/** Every change that the build makes to kwik and agent15. They are applied in this order. */
final class Seams {
  private static final String KWIK = "tech/kwik/core/";
  private static final String TLS = "tech/kwik/agent15/";
  private static final String OURS = "io/mcquic/internal/unicast/";

  private static final String CONNECTION = KWIK + "impl/QuicConnectionImpl";
  private static final String CLIENT = KWIK + "impl/QuicClientConnectionImpl";
  private static final String SERVER = KWIK + "server/impl/ServerConnectionImpl";
  private static final String PACKET = KWIK + "packet/QuicPacket";

  static final List<Seam> TABLE =
      List.of(
          // No threads, sockets or output.
          silence(
              "The server's Retry keeps state for every attempt, so it stays off",
              1,
              SERVER,
              "sendRetry"),
          silence(
              "The driver times the end of a connection",
              4,
              CONNECTION + "|" + CLIENT,
              "terminate"),
          erase(
              "Timers and callbacks run on the caller's event loop",
              14,
              "java/util/concurrent/Executors",
              "java/util/concurrent/ExecutorService",
              "java/util/concurrent/ScheduledExecutorService",
              KWIK + "concurrent/DaemonThreadFactory",
              KWIK + "impl/IdleTimer",
              KWIK + "impl/KeepAliveActor"),
          erase(
              "Datagrams come and go through the caller",
              2,
              "java/net/DatagramSocket",
              KWIK + "receive/Receiver"),
          silence(
              "agent15 can print secrets, and formats them even when it does not",
              27,
              TLS + "log/Logger",
              "debug"),
          silence(
              "Trace lines are built for every packet, and some hold secrets",
              67,
              KWIK + "log/Logger",
              "debug|raw|secret|encrypted|decrypted|sentPacketInfo|receivedPacketInfo"),

          // Parts that we replace.
          vacate(
              "We check packets, dispatch frames and set the server's limits ourselves",
              6,
              CONNECTION + "|" + CLIENT + "|" + SERVER,
              "createProcessorChain|processFrames|initTransportParameters"),
          silence(
              "Our sender needs no start-up, and keeps its timeouts and limits to itself",
              9,
              KWIK + "send/SenderImpl",
              "enableAllLevels|enableAppLevel|getGlobalAckGenerator|getPto|(un)?setAntiAmplificationLimit"),
          substitute(
              "The sender is a thread, times in milliseconds of the wall clock, and stalls under random loss",
              26,
              KWIK + "send/SenderImpl",
              OURS + "sender/KwikSender"),
          erase(
              "Acknowledgements and loss recovery go with the sender",
              1,
              KWIK + "ack/GlobalAckGenerator",
              KWIK + "recovery/RecoveryManager"),
          erase(
              "Streams can stall, leak, and interrupt the application's threads",
              15,
              KWIK + "stream/StreamManager",
              KWIK + "stream/FlowControl"),
          substitute(
              "Keys must update before the AEAD limit, and late packets need the old ones",
              2,
              KWIK + "crypto/KeyUpdateSupport",
              OURS + "seam/RotatingKeys"),
          silence(
              "The driver follows the use of connection IDs",
              2,
              KWIK + "cid/ConnectionIdManager",
              "registerConnectionIdInUse"),
          substitute(
              "Retired connection IDs were kept for ever, and reset tokens were random",
              32,
              KWIK + "cid/ConnectionIdManager",
              OURS + "path/ConnectionIds"),

          // Extension points.
          construct(
              "The multipath and multicast transport parameters",
              3,
              CLIENT + "|" + SERVER + "|" + KWIK + "crypto/CryptoStream",
              KWIK + "tls/QuicTransportParametersExtension",
              OURS + "seam/ExtendedParameters"),
          redirect(
              "The multipath and multicast frames, and stream IDs of 62 bits",
              1,
              PACKET,
              "parseFrames",
              "remaining",
              new Hook(OURS + "frame/FrameParser", "remaining", true)),
          open(
              "Our client drives the handshake without blocking",
              6,
              CLIENT,
              "<init>|transportParams|parser|originalClientHello|generateInitialKeys|startHandshake"),
          open(
              "A server's TLS state is a third of a connection's memory, and of no use after the handshake",
              1,
              SERVER,
              "tlsEngine"),
          open(
              "We feed packets to a closing connection",
              1,
              CONNECTION,
              "handlePacketInClosingState"),
          open(
              "We accept connections without kwik's connector",
              1,
              KWIK + "server/impl/ApplicationProtocolRegistry",
              "registerApplicationProtocol"),
          open(
              "The server's key need not be in a key store",
              1,
              TLS + "engine/TlsServerEngineFactory",
              "<init>"),

          // Faults.
          redirect(
              "A server could skip authentication by selecting a key that was never offered",
              1,
              TLS + "engine/impl/TlsClientEngineImpl",
              "received",
              "setPskSelected",
              hook("refusePreSharedKey")),
          erase(
              "A certificate without a common name matched every host",
              1,
              TLS + "engine/DefaultHostnameVerifier"),
          erase(
              "Session tickets cost a thread and unbounded memory, and allow 0-RTT replay",
              5,
              TLS + "engine/TlsSessionRegistry",
              TLS + "engine/impl/TlsSessionRegistryImpl"),
          redirect(
              "An IP address must not be sent as a server name",
              2,
              TLS + "handshake/ClientHello",
              "<init>",
              "addAll",
              hook("addExtensions")),
          redirect(
              "X25519 is several times cheaper than P-256 in the JDK",
              1,
              CLIENT,
              "startHandshake",
              "startHandshake",
              hook("startHandshake")),
          redirect(
              "The JDK's ECDSA takes most of a handshake's time",
              6,
              TLS + "engine/impl/TlsEngineImpl",
              "getSignatureAlgorithm",
              "getInstance",
              hook("signature")),
          allocate(
              "A declared length was allocated before it was checked",
              11,
              KWIK
                  + "frame/(Crypto|Stream|Datagram|NewToken|ConnectionClose)Frame|"
                  + TLS
                  + "handshake/CertificateMessage",
              "parse|parseCertificateEntries",
              hook("allocate")),
          constant(
              "Packet numbers ended at 2^32; they are truncated to four bytes instead",
              2,
              PACKET,
              "encodePacketNumber(Length)?",
              0xffffffffL,
              Long.MAX_VALUE));

  private Seams() {}

  private static Hook hook(String name) {
    return new Hook(OURS + "seam/KwikHooks", name, false);
  }
}
