package io.mcquic.internal.unicast.handshake;

import io.mcquic.internal.kwik.agent15.TlsProtocolException;
import io.mcquic.internal.kwik.agent15.engine.TlsServerEngine;
import io.mcquic.internal.kwik.agent15.engine.TlsServerEngineFactory;
import io.mcquic.internal.kwik.agent15.extension.Extension;
import io.mcquic.internal.kwik.core.QuicConnection;
import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.frame.CryptoFrame;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportParameters;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.packet.InitialPacket;
import io.mcquic.internal.kwik.core.packet.PacketFilter;
import io.mcquic.internal.kwik.core.packet.PacketMetaData;
import io.mcquic.internal.kwik.core.packet.PacketParser;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.kwik.core.packet.ServerRolePacketParser;
import io.mcquic.internal.kwik.core.server.ApplicationProtocolConnection;
import io.mcquic.internal.kwik.core.server.ApplicationProtocolConnectionFactory;
import io.mcquic.internal.kwik.core.server.ServerConnectionConfig;
import io.mcquic.internal.kwik.core.server.impl.ApplicationProtocolRegistry;
import io.mcquic.internal.kwik.core.server.impl.ServerConnectionImpl;
import io.mcquic.internal.unicast.DatagramSink;
import io.mcquic.internal.unicast.ServerSettings;
import io.mcquic.internal.unicast.TransportLimits;
import io.mcquic.internal.unicast.connection.ConnectionDriver;
import io.mcquic.internal.unicast.connection.ConnectionScheduler;
import io.mcquic.internal.unicast.connection.NegotiatedParameters;
import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.packet.PacketReader;
import io.mcquic.internal.unicast.path.ConnectionIds;
import io.mcquic.internal.unicast.path.NetworkPath;
import io.mcquic.internal.unicast.seam.ExtendedParameters;
import io.mcquic.internal.unicast.seam.KwikLog;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** kwik's server connection, with its hooks pointed at a {@link ConnectionDriver}. */
public final class ServerHandshake extends ServerConnectionImpl {
  /** What all connections of a server have in common. */
  public record Shared(
      ServerSettings settings,
      TlsServerEngineFactory engines,
      ConnectionScheduler scheduler,
      ConnectionDriver.Owner owner) {}

  /** kwik's Retry keeps state for every attempt, so the server sends its own. */
  private static final ServerConnectionConfig CONFIG =
      ServerConnectionConfig.builder()
          .maxIdleTimeout(Integer.MAX_VALUE)
          .retryRequired(false)
          .connectionIdLength(TransportLimits.CONNECTION_ID_BYTES)
          .build();

  /** Where a ClientHello has its random bytes (RFC 8446, section 4.1.2). */
  private static final int RANDOM_START = 6;

  private static final int RANDOM_END = RANDOM_START + 32;

  private static final ApplicationProtocolRegistry PROTOCOLS = protocols();

  private final ServerSettings settings;
  private final ConnectionDriver driver;
  private final PacketReader reader;
  private final ByteBuffer firstPeerId;
  private final byte @Nullable [] idBeforeRetry;
  private final byte[] resetToken;
  private final KeyLog keyLog;
  private boolean fullDatagram;

  /**
   * Starts with the client's first Initial packet, or with its first after a Retry.
   *
   * @param idBeforeRetry the connection ID that the client first wrote to, if it has had a Retry
   */
  public ServerHandshake(
      Shared shared,
      NetworkPath path,
      PacketHeader first,
      byte @Nullable [] idBeforeRetry,
      ConnectionIds.Router router) {
    super(
        Version.QUIC_version_1,
        null,
        path.remote(),
        PacketHeader.copy(first.source()),
        PacketHeader.copy(first.destination()),
        null,
        shared.engines(),
        CONFIG,
        PROTOCOLS,
        null,
        closed -> {},
        KwikLog.INSTANCE);
    settings = shared.settings();
    this.idBeforeRetry = idBeforeRetry;
    keyLog = new KeyLog(settings.keyLog());
    resetToken = getConnectionIdManager().routeBy(router);
    firstPeerId = ByteBuffer.wrap(getDestinationConnectionId());
    driver =
        new ConnectionDriver(
            shared.scheduler(),
            shared.owner(),
            path,
            this,
            getSender(),
            getConnectionIdManager(),
            TransportLimits.HANDSHAKE_NANOS);
    PacketParser parser =
        new ServerRolePacketParser(
            connectionSecrets,
            quicVersion,
            TransportLimits.CONNECTION_ID_BYTES,
            false,
            null,
            () -> versionNegotiationStatus,
            log);
    reader = new PacketReader(parser, getSender(), this::expects, driver::onPacket);
  }

  private static ApplicationProtocolRegistry protocols() {
    ApplicationProtocolRegistry registry = new ApplicationProtocolRegistry();
    registry.registerApplicationProtocol(
        TransportLimits.ALPN,
        new ApplicationProtocolConnectionFactory() {
          @Override
          public ApplicationProtocolConnection createConnection(
              String protocol, QuicConnection connection) {
            return new ApplicationProtocolConnection() {};
          }

          @Override
          public int maxConcurrentPeerInitiatedUnidirectionalStreams() {
            return TransportLimits.OPEN_STREAMS;
          }

          @Override
          public int maxConcurrentPeerInitiatedBidirectionalStreams() {
            return TransportLimits.OPEN_STREAMS;
          }
        });
    return registry;
  }

  public ConnectionDriver driver() {
    return driver;
  }

  /** Returns false if the datagram was junk. */
  public boolean receive(ByteBuffer datagram, InetSocketAddress from, DatagramSink socket) {
    fullDatagram = datagram.remaining() >= TransportLimits.MIN_DATAGRAM_BYTES;
    boolean genuine = driver.receive(reader, datagram, from, socket);
    if (driver.established() != null && tlsEngine != null) {
      tlsEngine = null;
      cryptoStreams.clear();
    }
    return genuine;
  }

  /** RFC 9000, sections 7.2 and 14.1. */
  private boolean expects(PacketHeader header) {
    return switch (header.kind()) {
      case INITIAL -> fullDatagram && header.source().equals(firstPeerId);
      case HANDSHAKE, ONE_RTT -> true;
      default -> false;
    };
  }

  /** The driver checks packets itself, with far less memory. */
  @Override
  public @Nullable PacketFilter createProcessorChain() {
    return null;
  }

  @Override
  public ProcessResult process(InitialPacket packet, PacketMetaData metaData) {
    ByteBuffer to = ByteBuffer.wrap(packet.getDestinationConnectionId());
    boolean ours =
        to.equals(ByteBuffer.wrap(getInitialConnectionId()))
            || to.equals(ByteBuffer.wrap(getOriginalDestinationConnectionId()));
    return ours ? super.process(packet, metaData) : ProcessResult.Abort;
  }

  @Override
  public void processFrames(QuicPacket packet, PacketMetaData metaData) {
    driver.onFrames(packet);
  }

  @Override
  public TransportParameters initTransportParameters() {
    return TransportLimits.parameters(Role.Server, settings.idleTimeout());
  }

  @Override
  public void extensionsReceived(List<Extension> extensions) throws TlsProtocolException {
    ExtendedParameters peer =
        NegotiatedParameters.peerParameters(extensions, firstPeerId.hasRemaining());
    // We speak version 1 only, so kwik must neither switch to version 2 nor offer it.
    peer.getTransportParameters().setVersionInformation(null);
    super.extensionsReceived(extensions);
    ExtendedParameters own =
        Objects.requireNonNull(
            ExtendedParameters.find(((TlsServerEngine) getTlsEngine()).getServerExtensions()));
    TransportParameters parameters = own.getTransportParameters();
    parameters.setVersionInformation(null);
    parameters.setDisableMigration(false);
    parameters.setStatelessResetToken(resetToken);
    if (idBeforeRetry != null) {
      parameters.setRetrySourceConnectionId(getOriginalDestinationConnectionId());
      parameters.setOriginalDestinationConnectionId(idBeforeRetry);
    }
    if (!peer.offersMulticast()) {
      own.withdrawOffer();
    }
    driver.onNegotiated(new NegotiatedParameters(own, peer));
  }

  /** Each frame is a whole TLS message. */
  @Override
  public void process(CryptoFrame message, QuicPacket packet, PacketMetaData metaData) {
    if (tlsEngine == null) {
      driver.close(TransportErrorCode.PROTOCOL_VIOLATION, "a TLS message after the handshake");
      return;
    }
    if (packet instanceof InitialPacket && message.getLength() >= RANDOM_END) {
      keyLog.setClientRandom(Arrays.copyOfRange(message.getStreamData(), RANDOM_START, RANDOM_END));
    }
    super.process(message, packet, metaData);
  }

  @Override
  public void handshakeSecretsKnown() {
    super.handshakeSecretsKnown();
    keyLog.onHandshakeSecrets(getTlsEngine());
  }

  @Override
  public void handshakeFinished() {
    super.handshakeFinished();
    keyLog.onApplicationSecrets(getTlsEngine());
    driver.onHandshakeComplete();
  }
}
