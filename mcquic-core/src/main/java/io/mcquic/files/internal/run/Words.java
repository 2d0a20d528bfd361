package io.mcquic.files.internal.run;

/** Numbers as a message gives them. */
public final class Words {
  private Words() {}

  public static String count(long count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }

  /** Says how many files a transfer went without, and why for the first. */
  public static String leftOut(int files, String why) {
    return "left out " + count(files, "file") + (files == 1 ? ": " : ", the first because ") + why;
  }

  public static String size(long bytes) {
    int power = (Long.toString(bytes).length() - 1) / 3;
    return power == 0
        ? bytes + " B"
        : Math.round(bytes / Math.pow(1000, power) * 10) / 10.0
            + " "
            + "kMGTPE".charAt(power - 1)
            + "B";
  }
}
