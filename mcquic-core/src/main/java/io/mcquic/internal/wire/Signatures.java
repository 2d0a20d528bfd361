package io.mcquic.internal.wire;

/** The MC_ASYM frame. */
public final class Signatures {
  public static final int MAX_LENGTH = 256;

  private Signatures() {}

  public static int frameLength(int signatureLength) {
    return 2 + WireWriter.varintLength(signatureLength) + signatureLength;
  }

  public static void write(WireWriter out, byte[] signature) {
    out.varint(FrameType.MC_ASYM).bytes(signature);
  }

  /** Reads what follows the frame's type. */
  public static byte[] read(WireReader in) throws WireException {
    return in.bytes(MAX_LENGTH, "signature");
  }
}
