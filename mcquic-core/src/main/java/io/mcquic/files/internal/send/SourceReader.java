package io.mcquic.files.internal.send;

import io.mcquic.files.internal.disk.FileIo;
import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.format.Entry;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Reads the files of a transfer, and keeps the latest one open. A file that is no longer as it was
 * listed is withdrawn, so whatever is read belongs to one version. For one thread.
 */
final class SourceReader implements Manifest.Piece, AutoCloseable {
  private record OpenFile(int index, Path path, FileChannel channel) {}

  private final SourceTree tree;
  private final Manifest manifest;
  private @Nullable OpenFile open;
  private boolean whole;

  SourceReader(SourceTree tree, Manifest manifest) {
    this.tree = tree;
    this.manifest = manifest;
  }

  /** Fills what remains of a buffer without moving it, and returns false if a file is withdrawn. */
  boolean read(long offset, ByteBuffer bytes) throws Fault {
    whole = true;
    manifest.split(offset, bytes, this);
    return whole;
  }

  @Override
  public void accept(int file, long position, ByteBuffer bytes) throws Fault {
    whole &= read(file, position, bytes);
  }

  /** Fills a buffer from its start, and returns false if the file is withdrawn. */
  boolean read(int file, long position, ByteBuffer bytes) throws Fault {
    if (tree.isWithdrawn(file)) {
      return false;
    }
    Fault fault;
    try {
      if (tryRead(file, position, bytes)) {
        return true;
      }
      fault =
          new Fault(
              Fault.Kind.SOURCE, RawNames.show(tree.path(file)) + " changed during the transfer");
    } catch (IOException e) {
      fault = SourceTree.unreadable(tree.path(file), e);
    }
    if (fault.kind() == Fault.Kind.CANCELLED) {
      throw fault;
    }
    tree.withdraw(file, fault);
    return false;
  }

  /** The inode's number is not compared, since some file systems change it at will. */
  private boolean tryRead(int index, long position, ByteBuffer bytes) throws IOException {
    FileChannel held = tree.held(index);
    if (held != null) {
      return FileIo.read(held, position, bytes);
    }
    OpenFile file = open(index);
    boolean filled = FileIo.read(file.channel(), position, bytes);
    Entry listed = manifest.entry(index);
    BasicFileAttributes now =
        Files.readAttributes(
            file.path(), BasicFileAttributes.class, SourceTree.linkOptions(listed.parent()));
    return filled
        && now.isRegularFile()
        && now.size() == listed.size()
        && now.lastModifiedTime().to(TimeUnit.NANOSECONDS) == listed.modifiedNanos();
  }

  private OpenFile open(int index) throws IOException {
    OpenFile file = open;
    if (file == null || file.index() != index) {
      close();
      Path path = tree.path(index);
      file = new OpenFile(index, path, FileChannel.open(path));
      open = file;
    }
    return file;
  }

  /** Closes the file. A later read opens it again. */
  @Override
  public void close() {
    OpenFile file = open;
    open = null;
    try {
      if (file != null) {
        file.channel().close();
      }
    } catch (IOException e) {
      // Nothing was written to it.
    }
  }
}
