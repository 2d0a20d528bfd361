package io.mcquic.files.internal.disk;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.EnumSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * What is at a path.
 *
 * @param mode nine bits, and a folder's sticky and setgid bits; or {@link #NO_MODE}
 * @param key the same for all names of one file, where the system tells
 */
public record Stat(Kind kind, long size, long modifiedNanos, int mode, @Nullable Object key) {
  public static final int NO_MODE = -1;
  public static final int SETGID = 02000;
  private static final int STICKY = 01000;
  private static final int TYPE_BITS = 0170000;
  private static final int BLOCK_DEVICE_TYPE = 0060000;
  private static final PosixFilePermission[] PERMISSIONS = PosixFilePermission.values();

  /** The kinds that a transfer tells apart. */
  public enum Kind {
    FILE,
    FOLDER,
    SYMLINK,
    BLOCK_DEVICE,
    OTHER
  }

  public static boolean isUnix(Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("unix");
  }

  public static Stat of(Path path, LinkOption... options) throws IOException {
    BasicFileAttributes found =
        isUnix(path)
            ? Files.readAttributes(path, PosixFileAttributes.class, options)
            : Files.readAttributes(path, BasicFileAttributes.class, options);
    Kind kind =
        found.isRegularFile()
            ? Kind.FILE
            : found.isDirectory()
                ? Kind.FOLDER
                : found.isSymbolicLink() ? Kind.SYMLINK : Kind.OTHER;
    int mode = NO_MODE;
    if (isUnix(path) && kind == Kind.FILE) {
      mode = bits(((PosixFileAttributes) found).permissions());
    } else if (isUnix(path) && kind != Kind.SYMLINK) {
      int all = (int) number(path, "mode", options);
      mode = all & allowedBits(kind == Kind.FOLDER);
      kind = (all & TYPE_BITS) == BLOCK_DEVICE_TYPE ? Kind.BLOCK_DEVICE : kind;
    }
    return new Stat(
        kind,
        found.size(),
        found.lastModifiedTime().to(TimeUnit.NANOSECONDS),
        mode,
        found.fileKey());
  }

  /** Returns what is at a path without following a link, or null if nothing is. */
  public static @Nullable Stat find(Path path) throws IOException {
    try {
      return of(path, NOFOLLOW_LINKS);
    } catch (NoSuchFileException e) {
      return null;
    }
  }

  /** Returns a field of Unix's, such as {@code dev}, or 0 on another system. */
  public static long number(Path path, String field, LinkOption... options) throws IOException {
    return isUnix(path)
        ? ((Number) Files.getAttribute(path, "unix:" + field, options)).longValue()
        : 0;
  }

  /** Owners are not kept, so a program that was setuid or setgid would run as somebody else. */
  public static int allowedBits(boolean folder) {
    return folder ? 0777 | STICKY | SETGID : 0777;
  }

  private static int bits(Set<PosixFilePermission> permissions) {
    int mode = 0;
    for (PosixFilePermission permission : PERMISSIONS) {
      mode = (mode << 1) | (permissions.contains(permission) ? 1 : 0);
    }
    return mode;
  }

  /** Returns the attributes that create something with this mode, less the process's umask. */
  public static FileAttribute<?>[] creating(Path path, int mode) {
    if (!isUnix(path)) {
      return new FileAttribute<?>[0];
    }
    Set<PosixFilePermission> permissions = EnumSet.noneOf(PosixFilePermission.class);
    for (int i = 0; i < PERMISSIONS.length; i++) {
      if ((mode & (0400 >> i)) != 0) {
        permissions.add(PERMISSIONS[i]);
      }
    }
    return new FileAttribute<?>[] {PosixFilePermissions.asFileAttribute(permissions)};
  }

  /** Sets the mode of what is no link, if both the mode and the system have one. */
  public static void setMode(Path path, int mode) throws IOException {
    if (mode != NO_MODE && isUnix(path)) {
      Files.setAttribute(path, "unix:mode", mode);
    }
  }

  public static void setTime(Path path, long nanos, LinkOption... options) throws IOException {
    FileTime time = FileTime.from(nanos, TimeUnit.NANOSECONDS);
    Files.getFileAttributeView(path, BasicFileAttributeView.class, options)
        .setTimes(time, time, null);
  }
}
