package io.mcquic.files.internal.receive;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.mcquic.files.internal.disk.FileIo;
import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.receive.Comparison.Verdict;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.tree.Destination;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.BitSet;

/**
 * Finds out which files of the sender's size have its content. Small ones are compared in groups,
 * and singly only where a group differs, so a host that has everything costs the sender next to
 * nothing.
 */
final class ExistingFiles implements Comparison.Local, Manifest.Piece {
  private static final int GROUP_FILES = 64;

  private final Destination destination;
  private final Manifest manifest;
  private final boolean overwrite;
  private final BitSet different = new BitSet();
  private final BitSet unknown = new BitSet();
  private final BitSet suspects = new BitSet();
  private boolean readable;

  private ExistingFiles(Destination destination, Manifest manifest, boolean overwrite) {
    this.destination = destination;
    this.manifest = manifest;
    this.overwrite = overwrite;
  }

  static void survey(Uplink uplink, Destination destination, Manifest manifest, boolean overwrite)
      throws Fault, InterruptedException {
    BitSet alike = destination.look();
    ExistingFiles files = new ExistingFiles(destination, manifest, overwrite);
    Comparison comparison = new Comparison(uplink, files);
    files.compare(alike, GROUP_FILES, comparison);
    files.compare(files.suspects, 1, comparison);
    destination.onCompared(files.different, files.unknown);
  }

  private void compare(BitSet files, int groupFiles, Comparison comparison)
      throws Fault, InterruptedException {
    for (int i = files.nextSetBit(0); i >= 0; ) {
      int first = i;
      long start = manifest.file(i).offset();
      long end = manifest.file(i).end();
      i = files.nextSetBit(i + 1);
      for (int count = 1;
          count < groupFiles
              && i >= 0
              && manifest.file(i).offset() == end
              && manifest.file(i).end() - start <= Comparison.MAX_RANGE;
          count++) {
        end = manifest.file(i).end();
        i = files.nextSetBit(i + 1);
      }
      for (long at = start; at < end && !different.get(first); at += Comparison.MAX_RANGE) {
        comparison.add(Range.between(at, Math.min(end, at + Comparison.MAX_RANGE)));
      }
    }
    comparison.finish();
  }

  @Override
  public boolean read(long offset, ByteBuffer bytes) throws Fault {
    readable = true;
    manifest.split(offset, bytes, this);
    return readable;
  }

  @Override
  public void accept(int file, long position, ByteBuffer bytes) throws Fault {
    if (different.get(file)) {
      readable = false;
      return;
    }
    Path path = destination.path(file);
    try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ, NOFOLLOW_LINKS)) {
      readable &= FileIo.read(channel, position, bytes);
    } catch (IOException e) {
      Fault fault = Fault.destination("cannot read " + RawNames.show(path), e);
      if (!overwrite || fault.kind() == Fault.Kind.CANCELLED) {
        throw fault;
      }
      readable = false;
    }
  }

  @Override
  public void onVerdict(Range range, Verdict verdict) {
    int first = manifest.fileAt(range.offset());
    int last = manifest.fileAt(range.end() - 1);
    for (int file = first; verdict != Verdict.SAME && file <= last; file++) {
      if (manifest.entry(file).size() > 0) {
        (first != last ? suspects : verdict == Verdict.DIFFERENT ? different : unknown).set(file);
      }
    }
  }
}
