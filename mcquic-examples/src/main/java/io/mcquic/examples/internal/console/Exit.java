package io.mcquic.examples.internal.console;

/** The command's exit codes. */
public enum Exit {
  OK(0),
  FAILED(1),
  USAGE(2),
  LOCAL(3),
  REFUSED(4),
  UNREACHABLE(5),
  NO_MULTICAST(6),
  INTERRUPTED(130);

  private final int code;

  Exit(int code) {
    this.code = code;
  }

  public int code() {
    return code;
  }
}
