package io.mcquic.examples.internal.session;

import io.mcquic.QuicStream;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.time.Duration;

/** The constants of the dialogue on streams. The format is in docs/command.md. */
public final class Dialogue {
  /** Starts every request, every answer, and every message of files or of a pipe. */
  public static final byte VERSION = 1;

  /** A receiver's reports, for as long as it runs. */
  static final int ATTEND = 0;

  /** The list of files. */
  public static final int MANIFEST = 1;

  /** Chunks that a receiver lacks. */
  public static final int FETCH = 2;

  /** The SHA-256 of ranges of bytes. */
  public static final int DIGESTS = 3;

  /** How often a receiver reports while its state stays the same. */
  static final Duration REPORT_INTERVAL = Duration.ofSeconds(1);

  /** In characters. A sender keeps a text for each receiver, so reading applies it too. */
  private static final int MAX_TEXT = 1000;

  /** What a receiver reports of itself. */
  enum State {
    PREPARING(0),
    READY(1),
    DONE(2),
    FAILED(3);

    final int code;

    State(int code) {
      this.code = code;
    }

    static State of(int code) throws IOException {
      for (State state : values()) {
        if (state.code == code) {
          return state;
        }
      }
      throw new IOException("unknown state " + code);
    }

    boolean isFinal() {
      return this == DONE || this == FAILED;
    }
  }

  private Dialogue() {}

  /** Refuses a peer's data of another version. */
  public static void checkVersion(int version) throws Problem {
    if (version != VERSION) {
      throw new Problem(
          Exit.FAILED,
          "the sender uses transfer format "
              + version
              + ", and this release knows only "
              + VERSION
              + ": use the same release on both sides");
    }
  }

  static void writeText(DataOutput out, String text) throws IOException {
    out.writeUTF(shortened(text));
  }

  static String readText(DataInput in) throws IOException {
    return shortened(in.readUTF());
  }

  private static String shortened(String text) {
    return text.length() > MAX_TEXT ? text.substring(0, MAX_TEXT) : text;
  }

  static DataInputStream input(QuicStream stream) {
    return new DataInputStream(new BufferedInputStream(stream.input()));
  }

  static DataOutputStream output(QuicStream stream) {
    return new DataOutputStream(new BufferedOutputStream(stream.output()));
  }
}
