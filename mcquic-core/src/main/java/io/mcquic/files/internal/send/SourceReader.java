package io.mcquic.files.internal.send;

import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Reads the files of a transfer, and keeps the latest one open. For one thread. */
final class SourceReader implements Manifest.Piece, AutoCloseable {
  private record OpenFile(int index, Path path, FileChannel channel) {}

  private final SourceTree tree;
  private @Nullable OpenFile open;

  SourceReader(SourceTree tree) {
    this.tree = tree;
  }

  /** Fills a buffer from a file, and makes sure that the file is still as it was listed. */
  @Override
  public void accept(int index, long position, ByteBuffer bytes) throws Fault {
    try {
      OpenFile file = open(index);
      int count = 0;
      while (bytes.hasRemaining() && count >= 0) {
        count = file.channel().read(bytes, position + bytes.position());
      }
      tree.checkUnchanged(index, file.path());
      if (bytes.hasRemaining()) {
        throw SourceTree.changed(file.path());
      }
    } catch (IOException e) {
      throw SourceTree.unreadable(tree.path(index), e);
    }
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
