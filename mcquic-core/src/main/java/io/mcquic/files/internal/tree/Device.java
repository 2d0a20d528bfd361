package io.mcquic.files.internal.tree;

import io.mcquic.files.internal.disk.FileIo;
import io.mcquic.files.internal.disk.Mounts;
import io.mcquic.files.internal.disk.RawNames;
import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A block device that takes a transfer's one file, in place. */
public final class Device implements Sink, AutoCloseable {
  private final TargetOptions target;
  private final FileChannel channel;
  private final long size;

  private Device(TargetOptions target, FileChannel channel, long size) {
    this.target = target;
    this.channel = channel;
    this.size = size;
  }

  /** Refuses whatever would fail later, or harm a file system in use. Writes nothing. */
  public static Device open(TargetOptions target, Manifest manifest) throws Fault {
    Path path = target.out();
    try {
      if (Stat.of(path).kind() != Stat.Kind.BLOCK_DEVICE) {
        throw refused(path, "is not a block device");
      } else if (manifest.size() != 1 || !manifest.entry(0).isFile()) {
        throw refused(path, "can take only a single file");
      } else if (Mounts.isMounted(path)) {
        throw refused(path, "is mounted");
      }
      try (FileChannel probe = FileChannel.open(path)) {
        if (probe.size() < manifest.bytes()) {
          throw refused(
              path,
              "has "
                  + probe.size()
                  + " bytes, and "
                  + manifest.show(0)
                  + " has "
                  + manifest.bytes());
        }
      }
      return new Device(
          target,
          FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE),
          manifest.bytes());
    } catch (IOException e) {
      throw Fault.destination("cannot write " + RawNames.show(path), e);
    }
  }

  private static Fault refused(Path path, String why) {
    return new Fault(Fault.Kind.DESTINATION, RawNames.show(path) + " " + why);
  }

  @Override
  public void write(int file, long position, ByteBuffer bytes) throws Fault {
    try {
      FileIo.write(channel, position, bytes);
    } catch (IOException e) {
      throw failed("write", e);
    }
  }

  @Override
  public void read(int file, long position, ByteBuffer bytes) throws Fault {
    try {
      if (!FileIo.read(channel, position, bytes)) {
        throw refused(target.out(), "has shrunk");
      }
    } catch (IOException e) {
      throw failed("read", e);
    }
  }

  @Override
  public boolean isUsed(int file) {
    return true;
  }

  @Override
  public long inherited(int file) {
    return target.overwrite() ? size : 0;
  }

  public void finish() throws Fault {
    try {
      if (target.sync()) {
        channel.force(true);
      }
      channel.close();
    } catch (IOException e) {
      throw failed("write", e);
    }
  }

  private Fault failed(String action, IOException e) {
    return Fault.destination("cannot " + action + " " + RawNames.show(target.out()), e);
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException e) {
      // Only a transfer that has failed already leaves it open.
    }
  }
}
