package io.mcquic.files.internal.send;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.format.Entry;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The files to send, as they were when they were listed. Thread-safe once it is filled. */
public final class SourceTree {
  /** What has no size is copied first, and this keeps an endless one from filling the disk. */
  private static final long MAX_COPY = 1L << 30;

  private static final LinkOption[] FOLLOW = {};
  private static final LinkOption[] NO_FOLLOW = {NOFOLLOW_LINKS};

  /** A file that has changed or cannot be read, so that the rest goes without it. */
  record Withdrawal(int file, Fault fault) {}

  private final List<Entry> entries = new ArrayList<>();

  /** The paths of folders, and of what was named to be sent. */
  private final Map<Integer, Path> paths = new HashMap<>();

  /** Devices and copies, whose attributes tell nothing of a change. */
  private final Map<Integer, FileChannel> held = new HashMap<>();

  private final Set<Integer> withdrawn = ConcurrentHashMap.newKeySet();
  private final List<Withdrawal> withdrawals = Collections.synchronizedList(new ArrayList<>());

  SourceTree() {}

  void add(Entry entry, Path path) {
    if (entry.isFolder() || entry.parent() == Manifest.TOP) {
      paths.put(entries.size(), path);
    }
    entries.add(entry);
  }

  /** Adds as a file a block device, or a temporary copy of anything else that can be read. */
  void addUnsized(byte[] name, Path path, Stat stat) throws IOException, Fault {
    boolean device = stat.kind() == Stat.Kind.BLOCK_DEVICE;
    FileChannel content =
        device
            ? FileChannel.open(path)
            : FileChannel.open(
                Files.createTempFile("mcquic", null),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
    held.put(entries.size(), content);
    if (!device) {
      copy(path, content);
    }
    add(
        Entry.file(
            Manifest.TOP,
            name,
            content.size(),
            stat.modifiedNanos(),
            stat.mode() < 0 ? stat.mode() : stat.mode() & 0644),
        path);
  }

  private static void copy(Path path, FileChannel copy) throws IOException, Fault {
    try (ReadableByteChannel in = Files.newByteChannel(path)) {
      ByteBuffer buffer = ByteBuffer.allocate(64 << 10);
      while (in.read(buffer.clear()) >= 0) {
        for (buffer.flip(); buffer.hasRemaining(); ) {
          copy.write(buffer);
        }
        if (copy.position() > MAX_COPY) {
          throw new Fault(
              Fault.Kind.NOT_A_FILE,
              RawNames.show(path) + " has no size, and gives more than 1 GiB");
        }
      }
    }
  }

  public List<Entry> entries() {
    return entries;
  }

  Path path(int index) {
    Path path = paths.get(index);
    Entry entry = entries.get(index);
    return path != null ? path : RawNames.resolve(path(entry.parent()), entry.name());
  }

  /** Returns the content of what stays open, or null for an ordinary file. */
  @Nullable FileChannel held(int index) {
    return held.isEmpty() ? null : held.get(index);
  }

  static LinkOption[] linkOptions(int parent) {
    return parent == Manifest.TOP ? FOLLOW : NO_FOLLOW;
  }

  void withdraw(int file, Fault fault) {
    // In this order, whoever finds the file withdrawn also finds it in the list.
    synchronized (withdrawals) {
      if (!withdrawn.contains(file)) {
        withdrawals.add(new Withdrawal(file, fault));
        withdrawn.add(file);
      }
    }
  }

  boolean isWithdrawn(int file) {
    return !withdrawn.isEmpty() && withdrawn.contains(file);
  }

  /** Returns a list that only grows. */
  List<Withdrawal> withdrawals() {
    return withdrawals;
  }

  static Fault unreadable(Path path, IOException e) {
    return Fault.source("cannot read " + RawNames.show(path), e);
  }

  public void close() {
    for (FileChannel content : held.values()) {
      try {
        content.close();
      } catch (IOException e) {
        // Nothing that was written to it is needed any more.
      }
    }
  }
}
