package io.mcquic.examples.internal.console;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.stream.Stream;

/** The process's own streams, kept apart from what the JVM does with them. That needs Linux. */
public final class StandardStreams {
  private static final String DESCRIPTORS = "/proc/self/fd";

  private StandardStreams() {}

  /** Returns the console. From now on, only it writes to standard output. Call this once. */
  public static Console claim() {
    return new Console(
        isInputClosed() ? null : new FileInputStream(FileDescriptor.in),
        new FileOutputStream(takeOutput()),
        new FileOutputStream(FileDescriptor.err),
        isErrorTerminal());
  }

  /** A closed input leaves descriptor 0 to the first file that the JVM keeps open. */
  private static boolean isInputClosed() {
    Path modules = Path.of(System.getProperty("java.home"), "lib", "modules");
    if (!isSame(Path.of(DESCRIPTORS, "0"), modules)) {
      return false;
    }
    try (Stream<Path> all = Files.list(Path.of(DESCRIPTORS))) {
      // Somebody may really want to send that file.
      return all.filter(each -> isSame(each, modules)).count() == 1;
    } catch (IOException e) {
      return false;
    }
  }

  private static boolean isSame(Path one, Path other) {
    try {
      return Files.isSameFile(one, other);
    } catch (IOException e) {
      return false;
    }
  }

  /**
   * The JVM writes thread dumps and warnings to descriptor 1. So the output moves to a new one, and
   * 1 joins standard error. The jar's manifest opens the two packages that this needs.
   */
  private static FileDescriptor takeOutput() {
    try {
      if (!isWritable("1") || !isWritable("2")) {
        return FileDescriptor.out;
      }
      Class<?> calls = Class.forName("sun.nio.ch.InheritedChannel");
      Method dup = calls.getDeclaredMethod("dup", int.class);
      Method dup2 = calls.getDeclaredMethod("dup2", int.class, int.class);
      Constructor<FileDescriptor> wrap = FileDescriptor.class.getDeclaredConstructor(int.class);
      AccessibleObject.setAccessible(new AccessibleObject[] {dup, dup2, wrap}, true);
      FileDescriptor output = wrap.newInstance(dup.invoke(null, 1));
      dup2.invoke(null, 2, 1);
      return output;
    } catch (IOException | ReflectiveOperationException | RuntimeException | LinkageError e) {
      return FileDescriptor.out;
    }
  }

  /** One that was closed now belongs to a file that the JVM reads, and must stay so. */
  private static boolean isWritable(String descriptor) throws IOException {
    return Files.getPosixFilePermissions(
            Path.of(DESCRIPTORS, descriptor), LinkOption.NOFOLLOW_LINKS)
        .contains(PosixFilePermission.OWNER_WRITE);
  }

  /** The JDK can tell this only of standard input and output together. */
  private static boolean isErrorTerminal() {
    try {
      String device = Files.readSymbolicLink(Path.of(DESCRIPTORS, "2")).toString();
      return (device.startsWith("/dev/pts/") || device.startsWith("/dev/tty"))
          && !"dumb".equals(System.getenv("TERM"));
    } catch (IOException e) {
      return false;
    }
  }
}
