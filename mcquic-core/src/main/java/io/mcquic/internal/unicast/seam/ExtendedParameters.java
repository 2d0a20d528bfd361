package io.mcquic.internal.unicast.seam;

import io.mcquic.internal.kwik.agent15.TlsProtocolException;
import io.mcquic.internal.kwik.agent15.extension.Extension;
import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.generic.InvalidIntegerEncodingException;
import io.mcquic.internal.kwik.core.generic.VariableLengthInteger;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.impl.TransportParameters;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.log.Logger;
import io.mcquic.internal.kwik.core.tls.QuicTransportParametersExtension;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** kwik's transport parameters, together with those of multipath and multicast. */
public final class ExtendedParameters extends QuicTransportParametersExtension {
  /** The value of a parameter that was not sent. */
  public static final long ABSENT = -1;

  /** Path IDs have 32 bits. */
  public static final long LARGEST_PATH_ID = 0xffff_ffffL;

  /** The version of the multicast protocol. */
  private static final int VERSION = 1;

  private static final int INITIAL_MAX_PATH_ID = 0x3e;
  private static final int MULTICAST_CLIENT = 0x3d00;
  private static final int MULTICAST_SERVER = 0x3d01;
  private static final int TLS_HEADER_BYTES = 4;

  private Role sender = Role.Client;
  private long maxPathId = ABSENT;
  private boolean multicast;

  /** For parameters that we receive. */
  public ExtendedParameters(Version version) {
    super(version);
  }

  /** For parameters that we send. They offer multicast, and no path besides the first. */
  public ExtendedParameters(Version version, TransportParameters parameters, Role sender) {
    super(version, parameters, sender);
    this.sender = sender;
    maxPathId = 0;
    multicast = true;
  }

  public static @Nullable ExtendedParameters find(List<Extension> extensions) {
    for (Extension extension : extensions) {
      if (extension instanceof ExtendedParameters parameters) {
        return parameters;
      }
    }
    return null;
  }

  /** The value of initial_max_path_id, or {@link #ABSENT}. */
  public long maxPathId() {
    return maxPathId;
  }

  /** Whether the sender offers multipath and our version of multicast. */
  public boolean offersMulticast() {
    return multicast && maxPathId != ABSENT;
  }

  /** Leaves only the parameters of RFC 9000. */
  public void withdrawOffer() {
    maxPathId = ABSENT;
    multicast = false;
  }

  @Override
  public byte[] getBytes() {
    byte[] standard = super.getBytes();
    if (!offersMulticast()) {
      return standard;
    }
    ByteBuffer out = ByteBuffer.allocate(standard.length + 16).put(standard);
    VariableLengthInteger.encode(INITIAL_MAX_PATH_ID, out);
    out.put((byte) 1).put((byte) maxPathId);
    VariableLengthInteger.encode(multicastId(sender), out);
    out.put((byte) 1).put((byte) VERSION);
    out.putShort(2, (short) (out.position() - TLS_HEADER_BYTES));
    return Arrays.copyOf(out.array(), out.position());
  }

  @Override
  public QuicTransportParametersExtension parse(ByteBuffer buffer, Role sender, Logger log)
      throws TlsProtocolException {
    this.sender = sender;
    int start = buffer.position() + TLS_HEADER_BYTES;
    try {
      // kwik checks the framing and refuses duplicates.
      super.parse(buffer, sender, log);
      ByteBuffer list = buffer.slice(start, buffer.position() - start);
      while (list.hasRemaining()) {
        long id = VariableLengthInteger.parseLong(list);
        int length = (int) VariableLengthInteger.parseLong(list);
        read(id, list.slice(list.position(), length));
        list.position(list.position() + length);
      }
    } catch (InvalidIntegerEncodingException | RuntimeException e) {
      throw invalid("malformed transport parameters");
    }
    return this;
  }

  private void read(long id, ByteBuffer value)
      throws TlsProtocolException, InvalidIntegerEncodingException {
    if (id == INITIAL_MAX_PATH_ID) {
      maxPathId = VariableLengthInteger.parseLong(value);
      if (maxPathId > LARGEST_PATH_ID || value.hasRemaining()) {
        throw invalid("invalid initial_max_path_id");
      }
    } else if (id == multicastId(sender)) {
      // A list of versions, so that a later client can offer several.
      while (value.hasRemaining()) {
        multicast |= VariableLengthInteger.parseLong(value) == VERSION;
      }
    } else if (id == multicastId(sender.other())) {
      throw invalid("the multicast parameter of the other role");
    }
  }

  private static int multicastId(Role sender) {
    return sender == Role.Client ? MULTICAST_CLIENT : MULTICAST_SERVER;
  }

  private static TlsProtocolException invalid(String message) {
    return new TlsProtocolException(
        message, new TransportError(TransportErrorCode.TRANSPORT_PARAMETER_ERROR, message));
  }
}
