package io.mcquic.files.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.files.internal.run.Fault;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;

/** The constants of the dialogue on streams. The format is in docs/files.md. */
public final class Dialogue {
  /** Starts every request and answer, and the messages of format 1. */
  public static final byte VERSION = 1;

  /** A receiver's reports, for as long as it runs. */
  public static final int ATTEND = 0;

  /** The list of files in format 1. */
  public static final int MANIFEST = 1;

  /** Chunks that a receiver of format 1 lacks. */
  public static final int FETCH = 2;

  /** The SHA-256 of ranges of bytes. */
  public static final int DIGESTS = 3;

  /** Which run serves a channel, and with what. It names the channel by its {@link #tag}. */
  public static final int HELLO = 4;

  /** Like {@link #ATTEND}, and names the receiver's folder by a {@link #tag} of its path. */
  public static final int ATTEND_AT = 5;

  /** The list of files in format 2. */
  public static final int LISTING = 6;

  /** Ranges that a receiver lacks, for the sender's schedule. */
  public static final int NEED = 7;

  /** The pieces into which {@link Cutter} cuts files. */
  public static final int PIECES = 8;

  /** A flag of a need: the receiver takes the channel's messages. */
  public static final int LISTENS = 1;

  /** A flag of a need: the receiver can expand Zstandard. */
  public static final int KNOWS_ZSTD = 2;

  /** A flag of a need: it is the receiver's first. */
  public static final int NEWCOMER = 4;

  /** The most ranges in a need. The receiver asks for the rest afterwards. */
  public static final int MAX_NEED = 16 * Range.MAX_PER_LIST;

  /** Among the extents that answer a need: it is in the schedule. */
  public static final byte NOTED = 16;

  /** Among the extents that answer a need: a file will not come. */
  public static final byte WITHDRAWN = 17;

  /** After the extents that answer a need: the rest is on the channel, up to a message. */
  public static final byte SERVED = 18;

  /** The version, the kind and the run with which a request starts. */
  public static final int REQUEST_HEADER = 10;

  /** The highest transfer format that this release knows. */
  public static final int FORMAT = 2;

  /** What a transfer carries, with the name that the command gives its channel. */
  public enum Content {
    FILES(0, "files", "files"),
    PIPE(1, "pipe", "a pipe");

    public final int code;
    public final String commandChannel;
    public final String words;

    Content(int code, String commandChannel, String words) {
      this.code = code;
      this.commandChannel = commandChannel;
      this.words = words;
    }
  }

  /** How often a receiver reports while its state stays the same. */
  public static final Duration REPORT_INTERVAL = Duration.ofSeconds(1);

  /** In characters. A sender keeps a text for each receiver, so reading applies it too. */
  private static final int MAX_TEXT = 1000;

  /** What a receiver reports of itself. */
  public enum State {
    PREPARING(0),
    READY(1),
    DONE(2),
    FAILED(3);

    public final int code;

    State(int code) {
      this.code = code;
    }

    public static State of(int code) throws IOException {
      for (State state : values()) {
        if (state.code == code) {
          return state;
        }
      }
      throw new IOException("unknown state " + code);
    }

    public boolean isFinal() {
      return this == DONE || this == FAILED;
    }
  }

  private Dialogue() {}

  /** Returns the number that stands for a name. */
  public static long tag(String name) {
    return ByteBuffer.wrap(Digests.sha256().digest(name.getBytes(UTF_8))).getLong();
  }

  /** Refuses a peer's data of another version. */
  public static void checkVersion(int version) throws Fault {
    if (version != VERSION) {
      throw new Fault(
          Fault.Kind.PROTOCOL,
          "the sender uses transfer format "
              + version
              + ", and this release knows only up to "
              + FORMAT
              + ": use the same release on both sides");
    }
  }

  /** Returns a text behind its length. */
  public static byte[] encodeText(String text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    new DataOutputStream(bytes).writeUTF(shortened(text));
    return bytes.toByteArray();
  }

  /** Reads a text whose length has been read. */
  public static String decodeText(ByteBuffer text) throws IOException {
    ByteBuffer whole = ByteBuffer.allocate(Short.BYTES + text.remaining());
    whole.putShort((short) text.remaining()).put(text);
    return readText(new DataInputStream(new ByteArrayInputStream(whole.array())));
  }

  public static String readText(DataInput in) throws IOException {
    return shortened(in.readUTF());
  }

  private static String shortened(String text) {
    return text.length() > MAX_TEXT ? text.substring(0, MAX_TEXT) : text;
  }
}
