package io.mcquic.examples;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.Message;
import io.mcquic.QuicStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;

/** Live video on loopback. A viewer that joins midway asks for a key frame on a stream. */
public final class VideoSender {
  private static final int WANT_KEY_FRAME = 1;
  private static final byte KEY = 'K';
  private static final byte DELTA = 'D';
  private static final int FRAMES = 25;

  private final AtomicBoolean keyFrameWanted = new AtomicBoolean(true);

  private VideoSender() {}

  /** Streams a second of frames, and prints where the viewer could start to decode. */
  public static void main(String[] args) throws IOException, InterruptedException {
    var sender = new VideoSender();
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    var live =
        ChannelOptions.builder().timely(Duration.ofMillis(350)).proactiveRepair(true).build();
    try (var server = McquicServer.builder().listen(loopback).onStream(sender::serve).start()) {
      var video = server.openChannel("video", live);
      sender.stream(video, FRAMES / 5);
      try (var viewer = McquicClient.connect(video.link())) {
        var watching = viewer.subscribe(VideoSender::show);
        try (var request = viewer.openStream()) {
          request.output().write(WANT_KEY_FRAME);
          request.output().flush();
          System.out.println("request " + (request.input().read() == 1 ? "granted" : "refused"));
        }
        sender.stream(video, FRAMES);
        video.close();
        watching.awaitEnd();
      }
    }
  }

  private void serve(QuicStream request) throws IOException {
    boolean known = request.input().read() == WANT_KEY_FRAME;
    keyFrameWanted.compareAndSet(false, known);
    request.output().write(known ? 1 : 0);
  }

  private void stream(Channel video, int frames) throws IOException, InterruptedException {
    for (int i = 0; i < frames; i++) {
      boolean key = keyFrameWanted.getAndSet(false);
      byte[] frame = new byte[key ? 20_000 : 2_000];
      frame[0] = key ? KEY : DELTA;
      video.send(frame);
      Thread.sleep(1000 / FRAMES);
    }
  }

  private static void show(Message frame) {
    if (frame.bytes()[0] == KEY) {
      System.out.println("decoding from key frame " + frame.number());
    }
  }
}
