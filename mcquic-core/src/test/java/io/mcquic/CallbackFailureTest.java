package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.Ed25519Authenticator;
import io.mcquic.auth.SourceAuthenticator;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The application's code throws an {@link Error}, as it does when a class is missing. */
class CallbackFailureTest extends Loopback {
  private final AtomicBoolean broken = new AtomicBoolean(true);

  private void failIfBroken() {
    if (broken.get()) {
      throw new NoClassDefFoundError("a fault in the callback, for the test");
    }
  }

  @Test
  void admissionRefusesAndIsAskedAgain() throws Exception {
    Admission admission =
        request -> {
          failIfBroken();
          return true;
        };
    Channel channel = start(server().admission(admission)).openChannel("test", options().build());
    McquicClient client = connect(channel);

    assertThatThrownBy(() -> client.subscribe(message -> {}))
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.NOT_ADMITTED);
    broken.set(false);
    client.subscribe(message -> {});

    assertThat(channel.members()).hasSize(1);
  }

  @Test
  void eventListenerHearsOfLaterEvents() throws Exception {
    Events events = new Events();
    Channel channel =
        start(server().onEvent(events.andThen(event -> failIfBroken())))
            .openChannel("test", options().build());

    connect(channel).subscribe(message -> {}).close();

    assertThat(events.await(Event.Kind.LEFT).reason()).isEqualTo(Reason.UNSUBSCRIBED);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void authenticatorEndsItsChannel(boolean pooled) throws Exception {
    broken.set(false);
    McquicServer.Builder builder = pooled ? server().signatureWorkers(Runnable::run, 1) : server();
    Channel channel =
        start(builder)
            .openChannel(
                "test",
                options().authentication(AuthMethod.PACKET).authenticator(new Signer()).build());
    Subscription subscription = listen(channel, message -> {});

    broken.set(true);

    assertThatThrownBy(() -> channel.send(new byte[8 << 20])).hasMessageContaining("for the test");
    assertThatThrownBy(subscription::awaitEnd)
        .hasMessage("the sender failed")
        .extracting(Loopback::reasonOf)
        .isEqualTo(Reason.SENDER_CLOSED);
  }

  private final class Signer implements SourceAuthenticator {
    private final SourceAuthenticator real = Ed25519Authenticator.generate();

    @Override
    public String algorithm() {
      return real.algorithm();
    }

    @Override
    public byte[] publicKey() {
      return real.publicKey();
    }

    @Override
    public int signatureLength() {
      return real.signatureLength();
    }

    @Override
    public byte[] sign(byte[] statement) {
      failIfBroken();
      return real.sign(statement);
    }

    @Override
    public Verifier verifier(byte[] publicKey) {
      return real.verifier(publicKey);
    }
  }
}
