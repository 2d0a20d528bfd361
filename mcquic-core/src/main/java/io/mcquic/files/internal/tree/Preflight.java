package io.mcquic.files.internal.tree;

import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.format.Entry;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.format.Ranges;
import io.mcquic.files.internal.format.Zeros;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Words;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Finds out before any data whether every entry can take its place, without touching the tree. */
public final class Preflight {
  private static final long FAT_LIMIT = (1L << 32) - 1;

  /** Estimates how many bytes of some ranges are not zeros, and errs on the low side. */
  public interface Scale {
    long weigh(Ranges ranges) throws Fault, InterruptedException;
  }

  private final Destination destination;
  private final Manifest manifest;
  private final Staging staging;
  private final Set<PartialFolder> takingLinks = new HashSet<>();

  public Preflight(Destination destination, Staging staging) {
    this.destination = destination;
    this.staging = staging;
    manifest = destination.manifest;
  }

  public void checkPlaces(Strays strays, Set<Path> mounts) throws Fault {
    BitSet losing = new BitSet();
    for (Strays.Stray stray : destination.target.delete() ? strays.all : List.<Strays.Stray>of()) {
      losing.set(stray.folder());
      if (stray.kind() == Stat.Kind.FOLDER) {
        checkWritable(stray.path());
      }
    }
    for (int from = 0; from < manifest.size(); ) {
      int folder = manifest.entry(from).parent();
      int to = from;
      while (to < manifest.size() && manifest.entry(to).parent() == folder) {
        checkEntry(to++, mounts);
      }
      int change = destination.present.nextClearBit(from);
      if (change < to) {
        if (folder == Manifest.TOP && !Files.isWritable(destination.target.out())) {
          throw Fault.destination(
              "cannot write to " + RawNames.show(destination.target.out()),
              new AccessDeniedException(null));
        } else if (destination.folderExists(folder)) {
          checkWritable(destination.folder(folder));
        }
        if (!staging.folderOf(change).takesAnyName()) {
          rehearse(from, to, staging.folderOf(change).scratch());
        }
      }
      from = to;
    }
    for (int i = losing.nextSetBit(0); i >= 0; i = losing.nextSetBit(i + 1)) {
      checkWritable(destination.folder(i));
    }
  }

  private void checkEntry(int index, Set<Path> mounts) throws Fault {
    Entry entry = manifest.entry(index);
    if (destination.present.get(index)) {
      return;
    }
    if (!mounts.isEmpty() && (destination.existing.get(index) || destination.blocked.get(index))) {
      Path path = destination.path(index);
      for (Path mount : mounts) {
        if (mount.startsWith(path)) {
          throw new Fault(
              Fault.Kind.DESTINATION,
              "cannot replace "
                  + RawNames.show(path)
                  + ": "
                  + RawNames.show(mount)
                  + " is a mount point");
        }
      }
    }
    PartialFolder partial = staging.folderOf(index);
    try {
      if (entry.isSymlink() && (takingLinks.add(partial) || !partial.takesAnyName())) {
        Files.delete(Files.createSymbolicLink(partial.scratch(), destination.linkTarget(index)));
      } else if (entry.size() > FAT_LIMIT
          && !partial.takesAnyName()
          && Set.of("vfat", "msdos", "FAT32").contains(Files.getFileStore(partial.root()).type())) {
        throw new IOException("a file on FAT must be smaller than 4 GiB");
      }
    } catch (IOException e) {
      throw Fault.destination(
          (entry.isSymlink() ? "cannot make the symbolic link " : "cannot write ")
              + manifest.show(index),
          e);
    }
  }

  /** Whoever can set a folder's mode can open it up for the moment. */
  private static void checkWritable(Path folder) throws Fault {
    try {
      if (!Files.isWritable(folder)) {
        Stat.setMode(folder, Stat.of(folder).mode());
      }
    } catch (IOException e) {
      throw Fault.destination("cannot write to " + RawNames.show(folder), e);
    }
  }

  /** Makes one folder's names for real, which needs no knowledge of the file system's rules. */
  private void rehearse(int from, int to, Path scratch) throws Fault {
    int index = from;
    try {
      try {
        for (Files.createDirectory(scratch); index < to; index++) {
          Files.createFile(RawNames.resolve(scratch, manifest.entry(index).name()));
        }
      } finally {
        PartialFolder.deleteTree(scratch);
      }
    } catch (FileAlreadyExistsException e) {
      throw destination.refused(
          index, "this file system takes it for another name of the same folder");
    } catch (IOException | IllegalArgumentException e) {
      throw destination.refused(
          Math.min(index, to - 1),
          "this file system has no such name"
              + (e instanceof IOException cause ? " (" + Fault.explain(cause) + ")" : ""));
    }
  }

  /** Refuses what cannot fit. Zeros take no room, and the scale is asked only if that matters. */
  public void checkRoom(Ranges missing, Scale scale) throws Fault, InterruptedException {
    Map<Long, Ranges> byDevice = new HashMap<>();
    Map<Long, Path> roots = new HashMap<>();
    PartialFolder latest = null;
    Ranges ranges = new Ranges();
    for (Range part = missing.firstIn(0, manifest.bytes()); part != null; ) {
      int file = manifest.fileAt(part.offset());
      if (!staging.folderOf(file).equals(latest)) {
        latest = staging.folderOf(file);
        long device = deviceOf(latest.root());
        roots.putIfAbsent(device, latest.root());
        byDevice.putIfAbsent(device, new Ranges());
        ranges = byDevice.get(device);
      }
      long end = Math.min(part.end(), manifest.file(file).end());
      ranges.add(Range.between(part.offset(), end));
      part = missing.firstIn(end, manifest.bytes());
    }
    for (Map.Entry<Long, Path> root : roots.entrySet()) {
      checkRoom(root.getValue(), Objects.requireNonNull(byDevice.get(root.getKey())), scale);
    }
  }

  private static long deviceOf(Path root) throws Fault {
    try {
      return Stat.number(root, "dev");
    } catch (IOException e) {
      throw Fault.destination("cannot read " + RawNames.show(root), e);
    }
  }

  private void checkRoom(Path root, Ranges ranges, Scale scale) throws Fault, InterruptedException {
    long free;
    long slack = 0;
    try {
      // The file's way spares reading the table of mounts, where there is plenty.
      if (Stat.isUnix(root)
          && root.toFile().getUsableSpace()
              > ranges.bytes() + (long) Zeros.BLOCK * manifest.size()) {
        return;
      }
      FileStore store = Files.getFileStore(root);
      if (store.getTotalSpace() == 0) {
        return;
      }
      free =
          "root".equals(System.getProperty("user.name"))
              ? store.getUnallocatedSpace()
              : store.getUsableSpace();
      // Only these are known to give each file whole blocks.
      long block =
          Set.of("ext2", "ext3", "ext4", "xfs", "tmpfs", "vfat", "exfat").contains(store.type())
              ? store.getBlockSize()
              : 1;
      for (int i = 0; i < manifest.size(); i++) {
        Range file = manifest.file(i);
        slack +=
            file.length() > 0 && ranges.intersects(new Range(file.end() - 1, 1))
                ? Math.floorMod(-file.length(), block)
                : 0;
      }
    } catch (IOException e) {
      // The system does not tell.
      return;
    }
    long needed = ranges.bytes() + slack > free ? scale.weigh(ranges) + slack : 0;
    if (needed > free) {
      throw new Fault(
          Fault.Kind.DESTINATION,
          "not enough space in "
              + RawNames.show(root)
              + ": the files need "
              + Words.size(needed)
              + ", and "
              + Words.size(free)
              + " is free");
    }
  }
}
