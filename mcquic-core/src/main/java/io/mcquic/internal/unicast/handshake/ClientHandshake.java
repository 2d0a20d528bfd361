package io.mcquic.internal.unicast.handshake;

import io.mcquic.internal.kwik.agent15.TlsConstants;
import io.mcquic.internal.kwik.agent15.TlsProtocolException;
import io.mcquic.internal.kwik.agent15.alert.BadCertificateAlert;
import io.mcquic.internal.kwik.agent15.alert.DecryptErrorAlert;
import io.mcquic.internal.kwik.agent15.alert.NoApplicationProtocolAlert;
import io.mcquic.internal.kwik.agent15.extension.ApplicationLayerProtocolNegotiationExtension;
import io.mcquic.internal.kwik.agent15.extension.Extension;
import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.impl.ClientConnectionConfig;
import io.mcquic.internal.kwik.core.impl.QuicClientConnectionImpl;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportParameters;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.packet.ClientRolePacketParser;
import io.mcquic.internal.kwik.core.packet.PacketFilter;
import io.mcquic.internal.kwik.core.packet.PacketMetaData;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.kwik.core.packet.VersionNegotiationPacket;
import io.mcquic.internal.unicast.ClientSettings;
import io.mcquic.internal.unicast.ServerTrust;
import io.mcquic.internal.unicast.TransportLimits;
import io.mcquic.internal.unicast.connection.CloseReasons;
import io.mcquic.internal.unicast.connection.ConnectionDriver;
import io.mcquic.internal.unicast.connection.ConnectionScheduler;
import io.mcquic.internal.unicast.connection.NegotiatedParameters;
import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.packet.PacketReader;
import io.mcquic.internal.unicast.path.ConnectionIds;
import io.mcquic.internal.unicast.path.NetworkPath;
import io.mcquic.internal.unicast.seam.ExtendedParameters;
import io.mcquic.internal.unicast.seam.KwikHooks;
import io.mcquic.internal.unicast.seam.KwikLog;
import java.net.InetAddress;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Objects;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/** kwik's client connection, with its hooks pointed at a {@link ConnectionDriver}. */
public final class ClientHandshake extends QuicClientConnectionImpl {
  private static final List<TlsConstants.CipherSuite> CIPHERS =
      List.of(
          TlsConstants.CipherSuite.TLS_AES_128_GCM_SHA256,
          TlsConstants.CipherSuite.TLS_AES_256_GCM_SHA384,
          TlsConstants.CipherSuite.TLS_CHACHA20_POLY1305_SHA256);

  private final ClientSettings settings;
  private final ConnectionDriver driver;
  private final PacketReader reader;
  private final NetworkPath path;
  private final KeyLog keyLog;
  private boolean authenticated;
  private @Nullable String distrust;

  /** kwik gets the address as a literal, so it never asks the resolver. */
  public ClientHandshake(
      ClientSettings settings,
      NetworkPath path,
      ConnectionScheduler scheduler,
      ConnectionDriver.Owner owner)
      throws UnknownHostException, SocketException {
    super(
        HostNames.isAddress(settings.host())
            ? settings.host()
            : HostNames.canonical(settings.host()),
        path.remote().getPort(),
        null,
        TransportLimits.ALPN,
        0,
        new ClientConnectionConfig(),
        null,
        Version.QUIC_version_1,
        null,
        KwikLog.INSTANCE,
        InetAddress.getByAddress(path.remote().getAddress().getAddress()).getHostAddress(),
        null,
        null,
        TransportLimits.CONNECTION_ID_BYTES,
        CIPHERS,
        null,
        null,
        null);
    this.settings = settings;
    this.path = path;
    keyLog = new KeyLog(settings.keyLog());
    ConnectionIds ids = getConnectionIdManager();
    driver =
        new ConnectionDriver(
            scheduler,
            owner,
            path,
            this,
            getSender(),
            ids,
            TransportLimits.nanos(settings.handshakeTimeout()));
    parser =
        new ClientRolePacketParser(
            connectionSecrets,
            quicVersion,
            TransportLimits.CONNECTION_ID_BYTES,
            ids.getOriginalDestinationConnectionId(),
            null,
            null,
            log);
    reader = new PacketReader(parser, getSender(), this::expects, driver::onPacket);
  }

  public ConnectionDriver driver() {
    return driver;
  }

  /** Why the server was not accepted, if that is what ended the handshake. */
  public @Nullable String distrust() {
    return distrust;
  }

  public void start() {
    transportParams = initTransportParameters();
    transportParams.setInitialSourceConnectionId(getConnectionIdManager().getInitialConnectionId());
    getTlsEngine().setTrustManager(new Trust());
    getTlsEngine().setHostnameVerifier((host, certificate) -> authenticated);
    generateInitialKeys();
    getSender().start(connectionSecrets);
    startHandshake(TransportLimits.ALPN, false);
    keyLog.setClientRandom(originalClientHello.getClientRandom());
    driver.wake();
  }

  public void receive(ByteBuffer datagram) {
    driver.receive(reader, datagram, path.remote(), path.socket());
  }

  /**
   * Anyone can make Retry and Version Negotiation packets (RFC 9000, sections 6.2 and 17.2.5.2).
   */
  private boolean expects(PacketHeader header) {
    if (header.kind() == PacketHeader.Kind.ONE_RTT
        || header.kind() == PacketHeader.Kind.HANDSHAKE) {
      return true;
    }
    ConnectionIds ids = getConnectionIdManager();
    boolean fromKnownId = header.source().equals(ByteBuffer.wrap(ids.getCurrentPeerConnectionId()));
    return header.destination().equals(ByteBuffer.wrap(ids.getInitialConnectionId()))
        && switch (header.kind()) {
          case INITIAL -> fromKnownId || !driver.heardFromPeer();
          case RETRY -> !driver.heardFromPeer();
          case VERSION_NEGOTIATION -> fromKnownId && !driver.heardFromPeer();
          default -> false;
        };
  }

  /** The driver checks packets itself, with far less memory. */
  @Override
  public @Nullable PacketFilter createProcessorChain() {
    return null;
  }

  @Override
  public TransportParameters initTransportParameters() {
    return TransportLimits.parameters(Role.Client, settings.idleTimeout());
  }

  @Override
  public void processFrames(QuicPacket packet, PacketMetaData metaData) {
    driver.onFrames(packet);
  }

  @Override
  public ProcessResult process(VersionNegotiationPacket packet, PacketMetaData metaData) {
    if (!packet.getServerSupportedVersions().contains(Version.QUIC_version_1)) {
      driver.abandon(CloseReasons.local("the server does not speak QUIC version 1"));
    }
    return ProcessResult.Abort;
  }

  @Override
  public void extensionsReceived(List<Extension> extensions) throws TlsProtocolException {
    if (extensions.stream()
        .noneMatch(
            extension ->
                extension instanceof ApplicationLayerProtocolNegotiationExtension alpn
                    && alpn.getProtocols().equals(List.of(TransportLimits.ALPN)))) {
      throw new NoApplicationProtocolAlert(List.of(TransportLimits.ALPN));
    }
    ExtendedParameters peer =
        NegotiatedParameters.peerParameters(extensions, getDestinationConnectionId().length > 0);
    super.extensionsReceived(extensions);
    driver.onNegotiated(
        new NegotiatedParameters(
            Objects.requireNonNull(ExtendedParameters.find(originalClientHello.getExtensions())),
            peer));
  }

  @Override
  protected void cryptoProcessingErrorOcurred(Exception exception) {
    if (distrust == null
        && (exception instanceof KwikHooks.NoCertificateAlert
            || exception instanceof DecryptErrorAlert
            || exception instanceof BadCertificateAlert)) {
      distrust = exception.getMessage();
    }
    super.cryptoProcessingErrorOcurred(exception);
  }

  @Override
  public void handshakeSecretsKnown() {
    super.handshakeSecretsKnown();
    keyLog.onHandshakeSecrets(getTlsEngine());
  }

  @Override
  public void handshakeFinished() {
    if (!authenticated) {
      // A second line of defence, should some other way around the certificate be found.
      distrust = "it showed no certificate";
      driver.close(TransportErrorCode.PROTOCOL_VIOLATION, distrust);
    }
    // kwik lets TLS run on after it has refused the server's transport parameters.
    if (driver.isOpen()) {
      super.handshakeFinished();
      keyLog.onApplicationSecrets(getTlsEngine());
      driver.onHandshakeComplete();
    }
  }

  /** agent15 asks this after it has checked that the server holds the certificate's key. */
  private final class Trust implements X509TrustManager {
    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType)
        throws CertificateException {
      try {
        settings.trust().verify(chain, settings.host());
        authenticated = true;
      } catch (GeneralSecurityException e) {
        distrust = ServerTrust.explain(e);
        throw new CertificateException(e);
      }
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType)
        throws CertificateException {
      throw new CertificateException("a client checks no clients");
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
      return new X509Certificate[0];
    }
  }
}
