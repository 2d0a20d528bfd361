package io.mcquic.internal.unicast.path;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.frame.ConnectionCloseFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.unicast.frame.PathFrame;
import io.mcquic.internal.unicast.seam.ExtendedParameters;
import org.jspecify.annotations.Nullable;

/**
 * The duties of an endpoint that negotiates multipath (draft-ietf-quic-multipath-21) and allows no
 * path besides path 0.
 */
public final class MultipathFrames {
  private MultipathFrames() {}

  /**
   * Checks a frame, and returns the RFC 9000 frame to process in its place, if any.
   *
   * @param peerMaxPathId the peer's initial_max_path_id
   * @param ids our connection IDs
   */
  public static @Nullable QuicFrame translate(
      PathFrame frame, long peerMaxPathId, ConnectionIds ids) throws TransportError {
    if (frame.kind() == PathFrame.Kind.MAX_PATH_ID) {
      require(
          frame.pathId() >= peerMaxPathId && frame.pathId() <= ExtendedParameters.LARGEST_PATH_ID,
          "invalid MAX_PATH_ID");
      return null;
    }
    require(frame.pathId() == 0, "a path ID above our limit of 0");
    if (frame.kind() == PathFrame.Kind.CIDS_BLOCKED) {
      require(frame.value() <= ids.issued(), "blocked on a connection ID that is not the next");
    } else if (frame.kind() == PathFrame.Kind.ABANDON) {
      // Without its last path the connection is over.
      return new ConnectionCloseFrame(
          Version.QUIC_version_1,
          TransportErrorCode.NO_VIABLE_PATH.value,
          "the only path was abandoned");
    }
    return frame.equivalent();
  }

  private static void require(boolean condition, String violation) throws TransportError {
    if (!condition) {
      throw new TransportError(TransportErrorCode.PROTOCOL_VIOLATION, violation);
    }
  }
}
