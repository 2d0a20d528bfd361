package io.mcquic.files.internal.receive;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.mcquic.files.internal.format.Digests;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Modes;
import io.mcquic.files.internal.format.RawNames;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The hidden folder in which files grow until all are verified. For one thread at a time.
 *
 * <p>It holds {@code N.part} for entry N, and a locked file {@code state} with the receiver's id
 * and the manifest's digest. It records nothing about what has arrived: a later run checks the
 * parts against the sender's digests, so no crash can leave a false record.
 */
final class Staging implements AutoCloseable {
  static final String PREFIX = ".mcquic-partial-";
  private static final String VERSION = "v1";
  private static final int STATE_SIZE = Long.BYTES + Digests.LENGTH;
  private static final Set<OpenOption> WRITING =
      Set.of(
          StandardOpenOption.CREATE,
          StandardOpenOption.READ,
          StandardOpenOption.WRITE,
          NOFOLLOW_LINKS);

  private final Path folder;
  private final Manifest manifest;
  private final FileChannel state;
  private long id = new SecureRandom().nextLong();
  private boolean resumed;
  private boolean written;
  private boolean writeFailed;
  private @Nullable FileChannel open;
  private int openFile;

  private Staging(Path folder, Manifest manifest, FileChannel state) {
    this.folder = folder;
    this.manifest = manifest;
    this.state = state;
  }

  /** Takes over the folder that an earlier run left for the same names, or makes one. */
  static Staging open(Path out, Manifest manifest) throws Fault {
    MessageDigest names = Digests.sha256();
    for (int i = 0; i < manifest.size() && manifest.entry(i).parent() == Manifest.TOP; i++) {
      names.update(manifest.entry(i).name());
      names.update((byte) 0);
    }
    Path folder =
        out.resolve(PREFIX + VERSION + "-" + HexFormat.of().formatHex(names.digest(), 0, 8));
    try {
      if (!Files.isDirectory(folder, NOFOLLOW_LINKS)) {
        Files.createDirectory(folder, Modes.creating(0700));
      }
      Staging staging =
          new Staging(folder, manifest, FileChannel.open(folder.resolve("state"), WRITING));
      boolean claimed = false;
      try {
        claimed = staging.claim();
      } finally {
        if (!claimed) {
          staging.close();
        }
      }
      if (!claimed) {
        throw new Fault(
            Fault.Kind.DESTINATION,
            "another receiver is writing the same files to " + RawNames.show(out));
      }
      return staging;
    } catch (IOException e) {
      throw Fault.destination("cannot write to " + RawNames.show(out), e);
    }
  }

  private boolean claim() throws IOException {
    try {
      if (state.tryLock() == null) {
        return false;
      }
    } catch (OverlappingFileLockException e) {
      return false;
    }
    try {
      adoptOrClear();
    } catch (IOException e) {
      discard();
      throw e;
    }
    return true;
  }

  private void adoptOrClear() throws IOException {
    ByteBuffer wanted = ByteBuffer.wrap(manifest.digest());
    ByteBuffer found = ByteBuffer.allocate(STATE_SIZE);
    if (state.read(found, 0) == STATE_SIZE) {
      id = found.flip().getLong();
      resumed = found.equals(wanted);
    }
    if (!resumed) {
      deleteParts();
      state.write(found.clear().putLong(id).put(wanted).flip(), 0);
    }
  }

  /** Returns the id by which the sender knows this receiver across restarts. */
  long id() {
    return id;
  }

  /** Returns whether an earlier run may have left parts of these very files. */
  boolean isResumed() {
    return resumed;
  }

  /** Parts are kept for the next run, unless they may be what has filled the disk. */
  boolean isWorthKeeping() {
    return (resumed || written) && !writeFailed;
  }

  void write(int file, long position, ByteBuffer bytes) throws Fault {
    try {
      FileChannel part = part(file);
      while (bytes.hasRemaining()) {
        part.write(bytes, position + bytes.position());
      }
      written = true;
    } catch (IOException e) {
      Fault fault = Fault.destination("cannot write " + manifest.show(file), e);
      writeFailed = fault.kind() != Fault.Kind.CANCELLED;
      throw fault;
    }
  }

  /** Fills a buffer as far as the part reaches, and leaves the rest of it alone. */
  void read(int file, long position, ByteBuffer bytes) throws Fault {
    try {
      FileChannel part = part(file);
      int count = 0;
      while (bytes.hasRemaining() && count >= 0) {
        count = part.read(bytes, position + bytes.position());
      }
    } catch (IOException e) {
      throw Fault.destination("cannot read the partial " + manifest.show(file), e);
    }
  }

  /** Gives a part its exact size and its time, and returns it for renaming. */
  Path finish(int file) throws IOException {
    Manifest.Entry entry = manifest.entry(file);
    if (entry.size() == 0 || resumed) {
      FileChannel part = part(file).truncate(entry.size());
      if (part.size() < entry.size()) {
        // What lay beyond its end was read, and verified, as zeros.
        part.write(ByteBuffer.allocate(1), entry.size() - 1);
      }
    }
    closePart();
    return Files.setLastModifiedTime(path(file), FileTime.fromMillis(entry.modifiedMillis()));
  }

  /** Removes the folder with all that is left in it, as far as that is possible. */
  void discard() {
    try {
      closePart();
      deleteParts();
      Files.deleteIfExists(folder.resolve("state"));
      close();
      Files.deleteIfExists(folder);
    } catch (IOException e) {
      // What stays is hidden, and the next run of this transfer takes it over.
    }
  }

  @Override
  public void close() {
    try (state) {
      closePart();
    } catch (IOException e) {
      // Only unfinished parts can be open here, and a later run checks those.
    }
  }

  private FileChannel part(int file) throws IOException {
    FileChannel part = open;
    if (part == null || openFile != file) {
      closePart();
      part =
          FileChannel.open(path(file), WRITING, Modes.creating(manifest.entry(file).mode() | 0600));
      open = part;
      openFile = file;
    }
    return part;
  }

  private void closePart() throws IOException {
    FileChannel part = open;
    open = null;
    if (part != null) {
      part.close();
    }
  }

  private void deleteParts() throws IOException {
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
      for (Path entry : entries) {
        if (!entry.endsWith("state")) {
          Files.delete(entry);
        }
      }
    }
  }

  private Path path(int file) {
    return folder.resolve(file + ".part");
  }
}
