package io.mcquic.bench.experiment;

import io.mcquic.bench.sim.Simulation;
import io.mcquic.internal.channel.Time;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The frames of a video call.
 *
 * @param label says where they came from
 */
public record Trace(String label, List<VideoFrame> frames) {
  private static final Pattern LINE = Pattern.compile("\\?(\\d{1,12}),(\\d{1,6})");

  /** A frame, and its time from the start of the call. */
  public record VideoFrame(long atNanos, int size) {}

  /** Reads lines of the form {@code ?MICROSECONDS,BYTES}, in the order of their times. */
  public static Trace read(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException("there is no trace file " + file);
    }
    List<VideoFrame> frames = new ArrayList<>();
    long latest = 0;
    int number = 0;
    for (String line : Files.readAllLines(file, StandardCharsets.ISO_8859_1)) {
      number++;
      if (line.isBlank()) {
        continue;
      }
      Matcher fields = LINE.matcher(line.strip());
      long at = fields.matches() ? Long.parseLong(fields.group(1)) * Time.MICRO : -1;
      if (at < latest) {
        throw new IOException(
            file + ", line " + number + ": expected ?MICROSECONDS,BYTES with times that rise");
      }
      latest = at;
      frames.add(new VideoFrame(at, Integer.parseInt(fields.group(2))));
    }
    if (frames.isEmpty()) {
      throw new IOException(file + " holds no frames");
    }
    return new Trace(String.valueOf(file.getFileName()), frames);
  }

  /** Makes a call like the paper's: 275 s, 27 frames a second of about 2 KB, a few large ones. */
  public static Trace generate() {
    SplittableRandom random = new SplittableRandom(1);
    List<VideoFrame> frames = new ArrayList<>();
    for (long at = 0; at < 275 * Time.SECOND; ) {
      double size = random.nextInt(300) == 0 ? 12_000 : 2000;
      frames.add(new VideoFrame(at, (int) (size * Math.exp(0.3 * random.nextGaussian()))));
      double gapMs = (random.nextInt(8) == 0 ? 66.7 : 33.3) + random.nextDouble(-4, 4);
      at += (long) (gapMs * Time.MILLI);
    }
    return new Trace("generated trace", frames);
  }

  /** Returns the frames that start within a time. */
  public Trace first(long nanos) {
    long start = frames.get(0).atNanos();
    return new Trace(
        label, frames.stream().filter(frame -> frame.atNanos() - start < nanos).toList());
  }

  long duration() {
    return frames.get(frames.size() - 1).atNanos();
  }

  /** Has the source offer each frame as a message, from now on. */
  void schedule(Simulation simulation) {
    for (VideoFrame frame : frames) {
      simulation.timeline().after(frame.atNanos(), () -> simulation.source().send(frame.size()));
    }
  }
}
