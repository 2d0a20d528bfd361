package io.mcquic.build;

import static io.mcquic.build.Edits.allocate;
import static io.mcquic.build.Edits.constant;
import static io.mcquic.build.Edits.construct;
import static io.mcquic.build.Edits.erase;
import static io.mcquic.build.Edits.open;
import static io.mcquic.build.Edits.redirect;
import static io.mcquic.build.Edits.remove;
import static io.mcquic.build.Edits.silence;
import static io.mcquic.build.Edits.substitute;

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

  /** The classes that our code starts from. What they do not lead to is left out. */
  static final List<String> ROOTS =
      List.of(
          CLIENT,
          SERVER,
          KWIK + "packet/ClientRolePacketParser",
          KWIK + "packet/ServerRolePacketParser",
          KWIK + "packet/FramesCheckFilter");

  static final List<Seam> TABLE =
      List.of(
          // No threads, sockets or output.
          remove(
              "The client's blocking calls, receive loop, 0-RTT and builder are not used",
              14,
              CLIENT,
              "connect|sendEarlyData|abortHandshake|keepAlive|startReceiverLoop|receiveAndProcessPackets|preTerminateHook|changeAddress|getLocalAddress|updateKeys|trustAnyServerCertificate|newBuilder|newExtendedBuilder"),
          remove("The builder is gone", 1, KWIK + "QuicClientConnection", "newBuilder"),
          remove(
              "Blocking calls, datagrams and statistics are not used",
              7,
              CONNECTION,
              "closeAndWait|createStream|sendDatagram|setDatagramHandler|getStats"),
          remove(
              "Our server registers connections itself",
              3,
              KWIK + "server/ServerConnectionRegistry",
              "registerConnection|deregisterConnection|getAllConnections"),
          silence(
              "The server's Retry keeps state for every attempt, so it stays off",
              1,
              SERVER,
              "sendRetry"),
          remove(
              "The server's Retry, parser and closing statistics are not used",
              3,
              SERVER,
              "sendRetry|createParser|postTerminateHook"),
          erase(
              "Timers and callbacks run on the caller's event loop",
              19,
              "java/util/concurrent/Executors",
              "java/util/concurrent/ExecutorService",
              "java/util/concurrent/ScheduledExecutorService",
              KWIK + "concurrent/DaemonThreadFactory",
              KWIK + "impl/IdleTimer",
              KWIK + "impl/KeepAliveActor"),
          erase(
              "Datagrams come and go through the caller",
              3,
              "java/net/DatagramSocket",
              KWIK + "receive/Receiver"),
          silence(
              "agent15 can print secrets, and formats them even when it does not",
              27,
              TLS + "log/Logger",
              "debug"),
          silence(
              "Trace lines are built for every packet, and some hold secrets",
              86,
              KWIK + "log/Logger",
              "debug|raw|secret|encrypted|decrypted|sentPacketInfo|receivedPacketInfo"),

          // Parts that we replace.
          silence(
              "Our sender needs no start-up, and the session times its own end",
              7,
              KWIK + "send/SenderImpl",
              "enableAllLevels|enableAppLevel|getGlobalAckGenerator|getPto|shutdown"),
          substitute(
              "The sender is a thread, times in milliseconds of the wall clock, and stalls under random loss",
              40,
              KWIK + "send/SenderImpl",
              OURS + "transport/KwikSender"),
          erase(
              "Acknowledgements and loss recovery go with the sender",
              2,
              KWIK + "ack/GlobalAckGenerator",
              KWIK + "recovery/RecoveryManager"),
          erase(
              "Streams can stall, leak, and interrupt the application's threads",
              31,
              KWIK + "stream/StreamManager",
              KWIK + "stream/FlowControl"),
          substitute(
              "Keys must update before the AEAD limit, and late packets need the old ones",
              2,
              KWIK + "crypto/KeyUpdateSupport",
              OURS + "seam/RotatingKeys"),

          // Extension points.
          construct(
              "The multipath and multicast transport parameters",
              3,
              CLIENT + "|" + SERVER + "|" + KWIK + "crypto/CryptoStream",
              KWIK + "tls/QuicTransportParametersExtension",
              OURS + "seam/ExtendedParameters"),
          redirect(
              "The multipath and multicast frames",
              1,
              PACKET,
              "parseFrames",
              "remaining",
              new Hook(OURS + "seam/FrameParser", "remaining", true)),
          open(
              "Our client drives the handshake without blocking",
              6,
              CLIENT,
              "<init>|transportParams|parser|originalClientHello|generateInitialKeys|startHandshake"),
          open(
              "Our server sets its own limits and counts received bytes",
              2,
              SERVER,
              "initTransportParameters|increaseAntiAmplificationLimit"),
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
              4,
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
              6,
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
              Long.MAX_VALUE),
          constant(
              "One lost packet of a long certificate chain ended the handshake",
              1,
              KWIK + "crypto/CryptoStream",
              "add",
              4096L,
              32768L),
          construct(
              "Stateless reset tokens were predictable",
              1,
              KWIK + "frame/NewConnectionIdFrame",
              "java/util/Random",
              "java/security/SecureRandom"),
          open(
              "The next seam reads the threshold",
              1,
              KWIK + "cid/DestinationConnectionIdRegistry",
              "notRetiredThreshold"),
          redirect(
              "A late frame could lower Retire Prior To",
              1,
              KWIK + "cid/ConnectionIdManager",
              "process",
              "retireAllBefore",
              hook("retireAllBefore")));

  private Seams() {}

  private static Hook hook(String name) {
    return new Hook(OURS + "seam/Hooks", name, false);
  }
}
