package io.mcquic.files.internal.tree;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.mcquic.files.internal.disk.FileIo;
import io.mcquic.files.internal.disk.Flush;
import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.format.Entry;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.ManifestV1;
import io.mcquic.files.internal.format.Zeros;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The parts of a transfer's files. Most grow in one partial folder. A folder that is another file
 * system, or gives its files another group, has one of its own, so that a file is as if it had been
 * made in place and a rename puts it there.
 */
public final class Staging implements Sink {
  private final Destination destination;
  private final Manifest manifest;
  private final String name;
  private final byte[] digest;
  private final PartialFolder main;
  private final Map<Path, PartialFolder> opened = new LinkedHashMap<>();

  /** For the folders whose files do not grow in the main partial folder. */
  private final Map<Integer, Path> roots = new HashMap<>();

  /** Parts whose last byte this run has written. */
  private final BitSet full = new BitSet();

  private boolean written;
  private @Nullable FileChannel open;
  private int openFile;

  /** Makes the destination's folder if need be, and claims its partial folder. */
  public Staging(Destination destination) throws Fault {
    this.destination = destination;
    manifest = destination.manifest;
    name = PartialFolder.nameFor(manifest);
    digest = ManifestV1.digest(manifest);
    Path home = destination.target.out();
    try {
      makeFolder(home.toAbsolutePath());
    } catch (IOException e) {
      if (isBlockDevice(home)) {
        throw new Fault(Fault.Kind.IS_A_DEVICE, RawNames.show(home) + " is a block device", e);
      }
      throw Fault.destination("cannot make the folder " + RawNames.show(home), e);
    }
    // As when a user owns /opt/app, but not /opt.
    if (!Files.isWritable(home)
        && manifest.size() > 0
        && manifest.entry(0).isFolder()
        && Files.isDirectory(destination.folder(0), NOFOLLOW_LINKS)) {
      home = destination.folder(0);
    }
    main = PartialFolder.open(home, name, digest);
    opened.put(home, main);
  }

  private static boolean isBlockDevice(Path path) {
    try {
      return Stat.of(path).kind() == Stat.Kind.BLOCK_DEVICE;
    } catch (IOException e) {
      return false;
    }
  }

  private void makeFolder(Path folder) throws IOException {
    Path parent = folder.getParent();
    if (parent != null && !Files.isDirectory(folder)) {
      makeFolder(parent);
      Files.createDirectories(folder);
      if (destination.target.sync()) {
        Flush.folder(parent);
      }
    }
  }

  /** Returns the id by which the sender knows this receiver across restarts. */
  public long id() {
    return main.id();
  }

  /** Decides where each folder's files grow, and claims the partial folders that are needed. */
  public void place(Set<Path> mounts) throws Fault {
    for (int i = 0; i < manifest.size(); i++) {
      Entry entry = manifest.entry(i);
      if (entry.isFolder()) {
        Path inherited = root(entry.parent());
        Path root =
            destination.existing.get(i) && standsApart(destination.folder(i), inherited, mounts)
                ? destination.folder(i)
                : inherited;
        if (!root.equals(main.root())) {
          roots.put(i, root);
        }
      }
      if (!destination.present.get(i) && !opened.containsKey(root(entry.parent()))) {
        opened.put(root(entry.parent()), PartialFolder.open(root(entry.parent()), name, digest));
      }
    }
  }

  private static boolean standsApart(Path folder, Path root, Set<Path> mounts) throws Fault {
    try {
      return mounts.contains(folder)
          || Stat.number(folder, "dev") != Stat.number(root, "dev")
          || (groupOfFiles(folder) != groupOfFiles(root) && Files.isWritable(folder));
    } catch (IOException e) {
      throw Fault.destination("cannot read " + RawNames.show(folder), e);
    }
  }

  private static long groupOfFiles(Path folder) throws IOException {
    return (Stat.number(folder, "mode") & Stat.SETGID) == 0 ? -1 : Stat.number(folder, "gid");
  }

  private Path root(int folder) {
    return roots.isEmpty() ? main.root() : roots.getOrDefault(folder, main.root());
  }

  /** Returns a folder on each file system that the transfer touches. */
  Set<Path> roots() {
    Set<Path> all = new LinkedHashSet<>(roots.values());
    all.add(main.root());
    return all;
  }

  /** Returns the partial folder of an entry that is not present. */
  PartialFolder folderOf(int index) {
    return roots.isEmpty()
        ? main
        : Objects.requireNonNull(opened.get(root(manifest.entry(index).parent())));
  }

  Path part(int index) {
    return folderOf(index).part(index);
  }

  /** Returns the parts that runs with other manifests have left, with their sizes. */
  public Map<Path, Long> leftovers() {
    Map<Path, Long> sizes = new LinkedHashMap<>();
    for (PartialFolder folder : opened.values()) {
      for (Path leftover : folder.leftovers()) {
        sizes.put(leftover, sizeOf(leftover));
      }
    }
    return sizes;
  }

  public void deleteLeftovers() throws Fault {
    for (PartialFolder folder : opened.values()) {
      try {
        folder.deleteLeftovers();
      } catch (IOException e) {
        throw Fault.destination("cannot write to " + RawNames.show(folder.root()), e);
      }
    }
  }

  static long sizeOf(Path part) {
    try {
      Stat stat = Stat.of(part, NOFOLLOW_LINKS);
      return stat.kind() == Stat.Kind.FILE ? stat.size() : 0;
    } catch (IOException e) {
      return 0;
    }
  }

  @Override
  public boolean isUsed(int file) {
    return folderOf(file).isResumed();
  }

  @Override
  public long inherited(int file) {
    return isUsed(file) ? sizeOf(part(file)) : 0;
  }

  @Override
  public void write(int file, long position, ByteBuffer bytes) throws Fault {
    try {
      FileIo.write(channel(file), position, bytes);
      written = true;
      if (position + bytes.limit() == manifest.entry(file).size()) {
        full.set(file);
        closePart();
      }
    } catch (IOException e) {
      throw Fault.destination("cannot write " + manifest.show(file), e);
    }
  }

  @Override
  public void read(int file, long position, ByteBuffer bytes) throws Fault {
    try {
      FileIo.read(channel(file), position, bytes);
      Zeros.fill(bytes);
    } catch (IOException e) {
      throw Fault.destination("cannot read the partial " + manifest.show(file), e);
    }
  }

  /**
   * Makes sure that a part is there, with its exact size. Any threads may do so for different
   * parts.
   */
  void resize(int file) throws IOException {
    if (!full.get(file) || isUsed(file)) {
      long size = manifest.entry(file).size();
      try (FileChannel part = openPart(file).truncate(size)) {
        if (part.size() < size) {
          // The JDK can extend a file only by writing. A byte too many keeps the last block a hole.
          part.write(ByteBuffer.allocate(1), size + Zeros.BLOCK);
          part.truncate(size);
        }
      }
    }
  }

  private FileChannel channel(int file) throws IOException {
    FileChannel part = open;
    if (part == null || openFile != file) {
      closePart();
      part = openPart(file);
      open = part;
      openFile = file;
    }
    return part;
  }

  private FileChannel openPart(int file) throws IOException {
    Path part = part(file);
    int mode = manifest.entry(file).mode();
    if (isUsed(file) && Files.isRegularFile(part, NOFOLLOW_LINKS) && !Files.isWritable(part)) {
      // An earlier run got as far as giving it its mode.
      Stat.setMode(part, 0600);
    }
    return FileChannel.open(
        part,
        PartialFolder.WRITING,
        Stat.creating(part, mode == Stat.NO_MODE ? 0666 : mode | 0600));
  }

  void closePart() throws IOException {
    FileChannel part = open;
    open = null;
    if (part != null) {
      part.close();
    }
  }

  /** Lets go of the partial folders after a failure, and removes those that can hold nothing. */
  public void close() {
    try {
      closePart();
    } catch (IOException e) {
      // The part is unfinished, and a later run checks it.
    }
    for (PartialFolder folder : opened.values()) {
      folder.close(!written && !folder.isResumed() && folder.leftovers().isEmpty());
    }
    opened.clear();
  }

  /** Lets go of the partial folders once their files have their names. */
  void finish(boolean remove) {
    for (PartialFolder folder : opened.values()) {
      folder.close(remove);
    }
    opened.clear();
  }
}
