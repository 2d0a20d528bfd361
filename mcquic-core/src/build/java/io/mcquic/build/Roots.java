package io.mcquic.build;

import java.util.List;
import java.util.regex.Pattern;

/**
 * What our code uses of kwik. Whatever this does not lead to is left out of the fork, so the
 * compiler names anything that is missing here.
 *
 * @param classes where the search starts
 * @param members matches the start of {@code Class.memberDescriptor}, without the package
 */
record Roots(List<String> classes, Pattern members) {
  static final Roots OURS =
      new Roots(
          List.of(
              "tech/kwik/core/impl/QuicClientConnectionImpl",
              "tech/kwik/core/server/impl/ServerConnectionImpl",
              "tech/kwik/core/packet/ClientRolePacketParser",
              "tech/kwik/core/packet/ServerRolePacketParser",
              "tech/kwik/core/packet/FramesCheckFilter"),
          anyOf(
              // The handshake and closing.
              "(QuicClientConnectionImpl|ServerConnectionImpl)\\.(<init>|startHandshake|generateInitialKeys)",
              "ServerConnectionImpl\\.get(Initial|OriginalDestination)ConnectionId",
              "QuicConnectionImpl\\.(close\\([JL]|datagramProcessed|handlePacketInClosingState)",
              "QuicConnectionImpl\\.get(Role|SourceConnectionId\\(|DestinationConnectionId|ConnectionIdManager)",
              "FrameProcessor\\.process\\(.*/(Crypto|ConnectionClose|HandshakeDone|NewToken)Frame;",
              "ConnectionTerminatedEvent\\.alertFromValue",
              "ClientConnectionConfig\\.<init>",
              "ServerConnectionConfig\\.builder",
              "ServerConnectionConfig\\$Builder\\.(maxIdleTimeout\\(|retryRequired|connectionIdLength|build)",
              "ApplicationProtocolRegistry\\.(<init>|registerApplicationProtocol)",
              // TLS and keys.
              "TlsServerEngineFactory\\.<init>\\(Ljava/util/List",
              "TlsClientEngine\\.(setTrustManager|setHostnameVerifier|startHandshake)",
              "TlsServerEngine\\.getServerExtensions",
              "ServerNameExtension\\.getHostName",
              "ConnectionSecrets\\.getOwnAead",
              "Aead\\.",
              "DecryptionException\\.<init>",
              "TriFunction\\.",
              // Packets, frames and parameters.
              "\\w*(Frame|Padding|Packet|Range)\\.(<init>|get|is|has|set|serialize|contains|addFrame|estimateLength|generatePacketBytes)",
              "QuicPacket\\.accept",
              "\\w*PacketParser\\.(<init>|parsePacket\\()",
              "(FramesCheckFilter|PacketMetaData|NullLogger)\\.<init>",
              "QuicTransportParametersExtension\\.<init>",
              "PacketFilter\\.processPacket",
              "TransportParameters\\.(<init>\\(\\)|get|set)",
              "(TransportError|VariableLengthInteger|PnSpace|Role|QuicConstants\\$TransportErrorCode)\\."));

  private static Pattern anyOf(String... patterns) {
    return Pattern.compile(String.join("|", patterns));
  }

  boolean uses(String type, String member, String descriptor) {
    String simpleName = type.substring(type.lastIndexOf('/') + 1);
    return members.matcher(simpleName + "." + member + descriptor).lookingAt();
  }
}
