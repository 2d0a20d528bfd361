package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;

/** A listener that keeps what it gets. */
final class Received implements MessageListener {
  final List<Long> lost = new CopyOnWriteArrayList<>();
  private final BlockingQueue<Message> messages = new LinkedBlockingQueue<>();

  @Override
  public void onMessage(Message message) {
    messages.add(message);
  }

  @Override
  public void onLoss(long first, long count) {
    LongStream.range(first, first + count).forEach(lost::add);
  }

  Message next() throws InterruptedException {
    Message message = messages.poll(60, TimeUnit.SECONDS);
    assertThat(message).as("another message").isNotNull();
    return message;
  }

  List<Message> rest() {
    List<Message> rest = new ArrayList<>();
    messages.drainTo(rest);
    return rest;
  }

  /** Asserts that exactly these have come since the last look, in order. */
  void assertGot(List<byte[]> sent) {
    List<Message> got = rest();
    assertThat(got).hasSameSizeAs(sent);
    for (int i = 0; i < sent.size(); i++) {
      assertThat(Arrays.mismatch(got.get(i).bytes(), sent.get(i)))
          .as("first difference in message %d", i)
          .isEqualTo(-1);
    }
    assertThat(lost).isEmpty();
  }
}
