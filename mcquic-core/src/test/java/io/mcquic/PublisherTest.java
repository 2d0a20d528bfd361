package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** A channel as a {@code Flow.Publisher}. */
class PublisherTest extends Loopback implements Flow.Subscriber<Message> {
  private final BlockingQueue<Object> signals = new LinkedBlockingQueue<>();
  private final AtomicLong demand = new AtomicLong();
  private final Events events = new Events();
  private Flow.Subscription flow;
  private McquicClient client;

  @Override
  public void onSubscribe(Flow.Subscription subscription) {
    flow = subscription;
  }

  @Override
  public void onNext(Message message) {
    signals.add(demand.decrementAndGet() < 0 ? "beyond demand" : message.number());
  }

  @Override
  public void onError(Throwable error) {
    signals.add(error);
  }

  @Override
  public void onComplete() {
    signals.add("complete");
  }

  private Channel subscribed() throws IOException {
    Channel channel = channel(options());
    client = connect(McquicClient.builder(channel.link()).onEvent(events));
    client.publisher("test", SubscriptionOptions.builder().build()).subscribe(this);
    assertThat(channel.awaitMembers(1, LONG)).isTrue();
    return channel;
  }

  @Test
  void deliversOnDemandAndCompletesWithTheChannel() throws Exception {
    Channel channel = subscribed();
    for (int i = 0; i < 50; i++) {
      channel.send(new byte[10]);
    }
    CompletableFuture<Receipt> receipt = channel.confirm();

    for (long i = 0; i < 50; i++) {
      assertThat(receipt).isNotDone();
      demand.incrementAndGet();
      flow.request(1);
      assertThat(signals.take()).isEqualTo(i);
    }
    channel.close();

    assertThat(signals.take()).isEqualTo("complete");
  }

  @Test
  void cancellingLeavesTheChannel() throws Exception {
    Channel channel = subscribed();
    Member member = channel.members().get(0);
    channel.send(new byte[10]);
    channel.send(new byte[10]);

    flow.cancel();
    channel.close(LONG);

    assertThat(member.departure()).contains(Reason.UNSUBSCRIBED);
    assertThat(signals).isEmpty();
  }

  @Test
  void closingTheClientCompletesAFlowWithoutDemandAndConfirmsNothingUnseen() throws Exception {
    Channel channel = subscribed();
    demand.incrementAndGet();
    flow.request(1);
    channel.send(new byte[10]);
    channel.send(new byte[10]);
    assertThat(signals.take()).isEqualTo(0L);
    // A round trip, which gives the second message time to arrive.
    client.subscribe(message -> {});
    Member member = channel.members().get(0);

    client.close();

    assertThat(signals.take()).isEqualTo("complete");
    assertThat(channel.confirm().get().failed()).contains(member);
  }

  @Test
  void closingTheClientReleasesAFlowThatTheSenderHasEnded() throws Exception {
    Channel channel = subscribed();
    channel.send(new byte[10]);
    channel.send(new byte[10]);
    demand.incrementAndGet();
    flow.request(1);
    assertThat(signals.take()).isEqualTo(0L);
    channel.abort("enough");
    events.await(Event.Kind.LEFT);

    client.close();

    assertThat(reasonOf((Throwable) signals.take())).isEqualTo(Reason.SENDER_CLOSED);
  }

  @Test
  void demandMustBePositive() throws Exception {
    subscribed();

    flow.request(0);

    assertThat(signals.take()).isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void refusalIsAnError() throws Exception {
    connect(channel(options()))
        .publisher("other", SubscriptionOptions.builder().build())
        .subscribe(this);

    assertThat(reasonOf((Throwable) signals.take())).isEqualTo(Reason.UNKNOWN_CHANNEL);
  }
}
