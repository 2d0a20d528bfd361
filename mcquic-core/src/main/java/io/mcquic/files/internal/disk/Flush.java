package io.mcquic.files.internal.disk;

import io.mcquic.files.internal.run.Crew;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/** Brings files and folders onto their disks. */
public final class Flush {
  /** Beyond so many, one flush of the whole file system is far quicker than one for each. */
  private static final int MANY = 256;

  /** Flushes that wait together share the commits of a journal. */
  private static final int THREADS = 16;

  /** Those that are known to flush everything on {@code syncfs}, which FUSE for one does not. */
  private static final Set<String> FLUSHED_WHOLE =
      Set.of("ext3", "ext4", "xfs", "btrfs", "f2fs", "overlay", "tmpfs");

  private Flush() {}

  /** Flushes the file systems of some folders, or else runs an action for each set bit. */
  public static void all(Collection<Path> roots, BitSet indexes, Crew.Task action)
      throws Fault, InterruptedException {
    int count = indexes.cardinality();
    if (count > MANY && flushWhole(roots)) {
      return;
    }
    Crew.forEach(indexes, Math.min(THREADS, 1 + count / 8), action);
  }

  /** The JDK has no {@code syncfs}, but the {@code sync} of GNU and of BusyBox calls it. */
  private static boolean flushWhole(Collection<Path> roots) throws InterruptedException {
    List<String> command = new ArrayList<>(List.of("/bin/sync", "-f"));
    try {
      for (Path root : roots) {
        if (!FLUSHED_WHOLE.contains(Files.getFileStore(root).type())) {
          return false;
        }
        command.add(root.toAbsolutePath().toString());
      }
      ProcessBuilder sync =
          new ProcessBuilder(command)
              .redirectErrorStream(true)
              .redirectOutput(ProcessBuilder.Redirect.DISCARD);
      return "Linux".equals(System.getProperty("os.name")) && sync.start().waitFor() == 0;
    } catch (IOException e) {
      return false;
    }
  }

  public static void file(Path file) throws IOException {
    // Windows flushes only what is open for writing; Unix may not allow that.
    OpenOption access = Stat.isUnix(file) ? StandardOpenOption.READ : StandardOpenOption.WRITE;
    try (FileChannel channel = FileChannel.open(file, access)) {
      channel.force(true);
    }
  }

  /** Flushes a folder's names, where the system has a way to. */
  public static void folder(Path folder) throws IOException {
    if (Stat.isUnix(folder) && Files.isReadable(folder)) {
      file(folder);
    }
  }
}
