package io.mcquic.files.internal.format;

import java.nio.file.FileSystems;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;

/** Unix permissions as the nine bits of a mode. */
public final class Modes {
  public static final boolean SUPPORTED =
      FileSystems.getDefault().supportedFileAttributeViews().contains("posix");

  private static final String ALL = "rwxrwxrwx";

  private Modes() {}

  public static int of(Set<PosixFilePermission> permissions) {
    int mode = 0;
    String letters = PosixFilePermissions.toString(permissions);
    for (int i = 0; i < letters.length(); i++) {
      mode = (mode << 1) | (letters.charAt(i) == '-' ? 0 : 1);
    }
    return mode;
  }

  /** Returns the attributes that create a file with this mode, less the process's umask. */
  public static FileAttribute<?>[] creating(int mode) {
    char[] letters = ALL.toCharArray();
    for (int i = 0; i < letters.length; i++) {
      if ((mode & (0400 >> i)) == 0) {
        letters[i] = '-';
      }
    }
    return SUPPORTED
        ? new FileAttribute<?>[] {
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(new String(letters)))
        }
        : new FileAttribute<?>[0];
  }
}
