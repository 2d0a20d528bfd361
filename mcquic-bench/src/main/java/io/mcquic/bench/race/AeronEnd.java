package io.mcquic.bench.race;

import io.aeron.Aeron;
import io.aeron.ExclusivePublication;
import io.aeron.Subscription;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;

/** A host's Aeron driver and client, for one multicast stream. */
final class AeronEnd implements AutoCloseable {
  private static final int STREAM = 1;

  private final MediaDriver driver;
  private final Aeron aeron;
  private final String uri;

  AeronEnd(String localIp, int windowBytes) {
    uri =
        "aeron:udp?endpoint=239.9.9.9:40456|interface="
            + localIp
            + "|term-length=16m|so-rcvbuf=4m|so-sndbuf=4m|rcv-wnd="
            + windowBytes;
    driver =
        MediaDriver.launch(
            new MediaDriver.Context()
                .threadingMode(ThreadingMode.SHARED)
                .dirDeleteOnStart(true)
                .dirDeleteOnShutdown(true));
    aeron = Aeron.connect(new Aeron.Context().aeronDirectoryName(driver.aeronDirectoryName()));
  }

  /** Waits for that many receivers. The publication follows the slowest. */
  ExclusivePublication publish(int receivers) throws InterruptedException {
    var publication = aeron.addExclusivePublication(uri + "|fc=min,g:/" + receivers, STREAM);
    System.out.println("ready");
    while (!publication.isConnected()) {
      Thread.sleep(10);
    }
    return publication;
  }

  Subscription subscribe() {
    return aeron.addSubscription(uri, STREAM);
  }

  @Override
  public void close() {
    aeron.close();
    driver.close();
  }
}
