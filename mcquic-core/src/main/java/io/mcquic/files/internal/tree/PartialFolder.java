package io.mcquic.files.internal.tree;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.format.Digests;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;

/**
 * A hidden folder in which files grow until all are verified.
 *
 * <p>It holds {@code N.part} for entry N, and a locked file {@code state} with the receiver's id
 * and the manifest's digest. It records nothing about what has arrived: a later run checks the
 * parts against the sender's digests, so no crash can leave a false record. Parts of another
 * manifest are renamed to end in {@code .old}, and serve as old data.
 */
final class PartialFolder {
  static final Set<OpenOption> WRITING =
      Set.of(
          StandardOpenOption.CREATE,
          StandardOpenOption.READ,
          StandardOpenOption.WRITE,
          NOFOLLOW_LINKS);
  private static final String STATE = "state";
  private static final String OLD = ".old";
  private static final int STATE_SIZE = Long.BYTES + Digests.LENGTH;

  private final Path root;
  private final Path folder;
  private final FileChannel state;
  private final List<Path> leftovers = new ArrayList<>();
  private long id = new SecureRandom().nextLong();
  private boolean resumed;
  private int grantedBits;
  private boolean takesAnyName;

  private PartialFolder(Path root, Path folder, FileChannel state) {
    this.root = root;
    this.folder = folder;
    this.state = state;
  }

  /** Returns the folder's name, which is the same for all transfers of the same top-level names. */
  static String nameFor(Manifest manifest) {
    MessageDigest names = Digests.sha256();
    for (int i = 0; i < manifest.size() && manifest.entry(i).parent() == Manifest.TOP; i++) {
      names.update(manifest.entry(i).name());
      names.update((byte) 0);
    }
    return Manifest.RESERVED_PREFIX + "v1-" + HexFormat.of().formatHex(names.digest(), 0, 8);
  }

  /** Takes over the folder that an earlier run has left, or makes one. */
  static PartialFolder open(Path root, String name, byte[] digest) throws Fault {
    Path folder = root.resolve(name);
    try {
      boolean isNew = !Files.isDirectory(folder, NOFOLLOW_LINKS);
      if (isNew) {
        Files.createDirectory(folder, Stat.creating(folder, 0700));
      }
      PartialFolder partial =
          new PartialFolder(root, folder, FileChannel.open(folder.resolve(STATE), WRITING));
      if (!partial.lock()) {
        partial.close();
        throw new Fault(
            Fault.Kind.DESTINATION,
            "another receiver is writing the same files to " + RawNames.show(root));
      }
      try {
        partial.adopt(ByteBuffer.wrap(digest), isNew);
        partial.probe();
      } catch (IOException e) {
        partial.close(isNew);
        throw e;
      }
      return partial;
    } catch (IOException e) {
      throw Fault.destination("cannot write to " + RawNames.show(root), e);
    }
  }

  private boolean lock() {
    try {
      return state.tryLock() != null;
    } catch (OverlappingFileLockException e) {
      return false;
    } catch (IOException e) {
      // The file system has no locks.
      return true;
    }
  }

  private void adopt(ByteBuffer wanted, boolean isNew) throws IOException {
    ByteBuffer found = ByteBuffer.allocate(STATE_SIZE);
    if (state.read(found, 0) == STATE_SIZE) {
      id = found.flip().getLong();
      resumed = found.equals(wanted);
    }
    String mark = Long.toHexString(System.nanoTime());
    for (Path entry : isNew ? List.<Path>of() : entries(folder)) {
      String name = String.valueOf(entry.getFileName());
      if (name.endsWith(OLD)) {
        leftovers.add(entry);
      } else if (!name.endsWith(".part") && !name.equals(STATE)) {
        deleteTree(entry);
      } else if (!resumed && !name.equals(STATE)) {
        leftovers.add(Files.move(entry, folder.resolve(mark + "-" + name + OLD)));
      }
    }
    if (!resumed) {
      state.write(found.clear().putLong(id).put(wanted).flip(), 0);
    }
  }

  /** Learns the umask, and whether names are mere bytes here, as on most file systems of Unix. */
  private void probe() throws IOException {
    byte[] name = ("probe:*?\\<|\"\t\u00e9" + "x".repeat(237) + "?.").getBytes(UTF_8);
    name[name.length - 2] = (byte) 0xff;
    Path odd;
    try {
      odd = RawNames.resolve(folder, name);
      Files.createFile(odd, Stat.creating(folder, 0777));
    } catch (IOException | IllegalArgumentException e) {
      return;
    }
    try {
      grantedBits = Math.max(0, Stat.of(odd).mode());
      takesAnyName = !Files.exists(folder.resolve(STATE.toUpperCase(Locale.ROOT)));
    } finally {
      Files.delete(odd);
    }
  }

  Path root() {
    return root;
  }

  /** Returns the id by which the sender knows this receiver across restarts. */
  long id() {
    return id;
  }

  /** Returns whether an earlier run may have left parts of these very files. */
  boolean isResumed() {
    return resumed;
  }

  /** Returns whether a part that this run makes with a mode has just that. */
  boolean grants(int mode) {
    return !resumed && (mode & 0600) == 0600 && (mode & ~grantedBits) == 0;
  }

  /** Returns whether every name can be made here, and no two are taken for the same. */
  boolean takesAnyName() {
    return takesAnyName;
  }

  List<Path> leftovers() {
    return leftovers;
  }

  void deleteLeftovers() throws IOException {
    for (Path leftover : leftovers) {
      deleteTree(leftover);
    }
    leftovers.clear();
  }

  Path part(int file) {
    return folder.resolve(file + ".part");
  }

  /** Returns a free path at which to try things out. */
  Path scratch() {
    return folder.resolve("trial");
  }

  /** Lets go of the folder, and perhaps removes it with all that is in it. */
  void close(boolean remove) {
    try {
      if (remove) {
        for (Path entry : entries(folder)) {
          if (!entry.endsWith(STATE)) {
            deleteTree(entry);
          }
        }
        // Where open files cannot vanish, as on NFS, the folder would not be empty.
        close();
        Files.deleteIfExists(folder.resolve(STATE));
        Files.deleteIfExists(folder);
      }
    } catch (IOException e) {
      // What stays is hidden, and the next run of this transfer takes it over.
    }
    close();
  }

  private void close() {
    try {
      state.close();
    } catch (IOException e) {
      // It was written long ago, and holds nothing that a later run relies on.
    }
  }

  static List<Path> entries(Path folder) throws IOException {
    List<Path> entries = new ArrayList<>();
    try (DirectoryStream<Path> stream = Files.newDirectoryStream(folder)) {
      for (Path entry : stream) {
        entries.add(entry);
      }
    } catch (DirectoryIteratorException e) {
      throw Objects.requireNonNull(e.getCause());
    }
    return entries;
  }

  /** Follows no link, and opens up folders that are closed to their own owner. */
  static void deleteTree(Path path) throws IOException {
    if (Files.isDirectory(path, NOFOLLOW_LINKS)) {
      Destination.openUp(path);
      for (Path entry : entries(path)) {
        deleteTree(entry);
      }
    }
    Files.deleteIfExists(path);
  }
}
