package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.time.Duration;
import org.junit.jupiter.api.Test;

/** What a channel takes in at once, and what a subscription takes back. */
class BufferingTest extends Loopback {
  @Test
  void aTimelyChannelTakesAKeyFrameAtOnce() throws Exception {
    Channel channel = channel(options().timely(Duration.ofSeconds(30)));
    Received received = new Received();
    listen(channel, received);
    byte[] datagram = bytes(1316, 1);

    for (int i = 0; i < 2000; i++) {
      assertThat(channel.trySend(datagram)).as("datagram %d is taken", i).isTrue();
    }

    for (int i = 0; i < 2000; i++) {
      assertThat(received.next().number()).isEqualTo(i);
    }
  }

  @Test
  void aRecycledArrayHoldsALaterMessage() throws Exception {
    Channel channel = channel(options());
    Received received = new Received();
    listen(channel, received);
    channel.send(bytes(10_000, 1));
    Message first = received.next();
    byte[] array = first.bytes();
    first.recycle();
    first.recycle();

    channel.send(bytes(10_000, 2));
    channel.send(bytes(10_000, 3));

    Message second = received.next();
    assertThat(received.next().bytes()).isEqualTo(bytes(10_000, 3));
    assertThat(second.bytes()).isSameAs(array).isEqualTo(bytes(10_000, 2));
    assertThatIllegalStateException().isThrownBy(first::bytes);
  }
}
