package io.mcquic.files.internal.receive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.mcquic.files.internal.format.Digests;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Manifest.Entry;
import io.mcquic.files.internal.format.Modes;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.format.RawNames;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The folder in which files get their final names. It follows no symbolic link below itself, and
 * replaces a file only if it was told to. For one thread.
 */
final class Destination {
  private static final int MAX_NAME = 255;

  private final Path out;
  private final Manifest manifest;
  private final boolean overwrite;
  private final Map<Integer, Path> folders = new HashMap<>();

  Destination(Path out, Manifest manifest, boolean overwrite) {
    this.out = out;
    this.manifest = manifest;
    this.overwrite = overwrite;
  }

  /**
   * Makes sure that every entry can take its place, before any data is asked for.
   *
   * @return the files that are there already, with the sender's content
   */
  BitSet survey(Uplink uplink) throws Fault, InterruptedException {
    BitSet existingFolders = new BitSet();
    List<Integer> sameSize = new ArrayList<>();
    for (int i = 0; i < manifest.size(); i++) {
      Entry entry = manifest.entry(i);
      Path target = target(i);
      boolean mayExist = entry.parent() == Manifest.TOP || existingFolders.get(entry.parent());
      BasicFileAttributes existing = mayExist ? existing(i, target) : null;
      if (existing == null) {
        continue;
      }
      if (entry.isFolder()) {
        existingFolders.set(i);
      } else if (!overwrite) {
        if (!existing.isRegularFile() || existing.size() != entry.size()) {
          throw exists(target);
        }
        sameSize.add(i);
      }
    }
    List<Range> ranges = new ArrayList<>();
    for (int file : sameSize) {
      ranges.add(manifest.file(file));
    }
    List<byte[]> digests = DigestRequest.send(uplink, ranges);
    BitSet present = new BitSet();
    for (int i = 0; i < sameSize.size(); i++) {
      Path target = target(sameSize.get(i));
      if (!Arrays.equals(digests.get(i), digest(target))) {
        throw exists(target);
      }
      present.set(sameSize.get(i));
    }
    return present;
  }

  /** Makes the folders, and renames each part but those of the files that are present. */
  void commit(Staging staging, BitSet present) throws Fault {
    for (int i = present.nextClearBit(0); i < manifest.size(); i = present.nextClearBit(i + 1)) {
      Path target = target(i);
      Entry entry = manifest.entry(i);
      boolean exists = existing(i, target) != null;
      try {
        if (!entry.isFolder()) {
          if (exists && !overwrite) {
            throw exists(target);
          }
          Files.move(staging.finish(i), target, StandardCopyOption.ATOMIC_MOVE);
        } else if (!exists) {
          Files.createDirectory(target, Modes.creating(entry.mode() | 0700));
        }
      } catch (IOException e) {
        throw Fault.destination("cannot write " + RawNames.show(target), e);
      }
    }
  }

  private Path target(int index) throws Fault {
    Entry entry = manifest.entry(index);
    boolean top = entry.parent() == Manifest.TOP;
    if (top
        && new String(entry.name(), UTF_8).toLowerCase(Locale.ROOT).startsWith(Staging.PREFIX)) {
      throw refused(index, "it is kept for partial files");
    }
    if (entry.name().length > MAX_NAME) {
      throw refused(index, "it is longer than " + MAX_NAME + " bytes");
    }
    try {
      Path target =
          RawNames.resolve(
              top ? out : Objects.requireNonNull(folders.get(entry.parent())), entry.name());
      if (entry.isFolder()) {
        folders.put(index, target);
      }
      return target;
    } catch (IllegalArgumentException e) {
      throw refused(index, "this system has no such name");
    }
  }

  /** Returns what is in an entry's place, unless no option would let the entry take it. */
  private @Nullable BasicFileAttributes existing(int index, Path target) throws Fault {
    BasicFileAttributes existing;
    try {
      existing = Files.readAttributes(target, BasicFileAttributes.class, NOFOLLOW_LINKS);
    } catch (NoSuchFileException e) {
      return null;
    } catch (IOException e) {
      throw Fault.destination("cannot write " + RawNames.show(target), e);
    }
    if (existing.isDirectory() != manifest.entry(index).isFolder()) {
      String what =
          existing.isDirectory()
              ? "a folder, where the sender has a file"
              : (existing.isSymbolicLink() ? "a symbolic link" : "a file")
                  + ", where the sender has a folder";
      throw new Fault(
          Fault.Kind.DESTINATION, RawNames.show(target) + " is " + what + ": move it away");
    }
    return existing;
  }

  private static byte[] digest(Path file) throws Fault {
    MessageDigest digest = Digests.sha256();
    try (InputStream in = Files.newInputStream(file, NOFOLLOW_LINKS)) {
      in.transferTo(new DigestOutputStream(OutputStream.nullOutputStream(), digest));
      return digest.digest();
    } catch (IOException e) {
      throw Fault.destination("cannot read " + RawNames.show(file), e);
    }
  }

  private Fault refused(int index, String why) {
    return new Fault(
        Fault.Kind.DESTINATION, "refused the name '" + manifest.show(index) + "': " + why);
  }

  private static Fault exists(Path target) {
    return new Fault(Fault.Kind.ALREADY_EXISTS, RawNames.show(target) + " exists and differs");
  }
}
