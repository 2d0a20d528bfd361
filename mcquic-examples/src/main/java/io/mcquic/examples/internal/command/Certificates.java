package io.mcquic.examples.internal.command;

import io.mcquic.Identity;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Text;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.UnrecoverableKeyException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Loads what {@code --cert} and {@code --key} name. */
final class Certificates {
  private static final String PASSWORD = "MCQUIC_CERT_PASSWORD";

  private Certificates() {}

  static Identity load(Path cert, @Nullable Path key) throws Problem, IOException {
    if (!cert.toString().matches("(?is).*\\.(p12|pfx|jks)")) {
      return Identity.fromPem(cert, key != null ? key : cert);
    }
    Form.require(key == null, "a key store holds its own key: leave out --key");
    char[] password = Objects.requireNonNullElse(RawArguments.variable(PASSWORD), "").toCharArray();
    String action = "cannot load " + Text.path(cert);
    try (InputStream in = Files.newInputStream(cert)) {
      // This type reads JKS too.
      KeyStore store = KeyStore.getInstance("PKCS12");
      store.load(in, password);
      return Identity.fromKeyStore(store, onlyKey(store), password);
    } catch (IOException e) {
      throw e.getCause() instanceof UnrecoverableKeyException
          ? new Problem(Exit.LOCAL, action + ": put its password into " + PASSWORD)
          : Problem.local(action + " as a key store", e);
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw new Problem(Exit.LOCAL, action + ": " + e.getMessage());
    }
  }

  private static String onlyKey(KeyStore store) throws GeneralSecurityException {
    List<String> keys = new ArrayList<>();
    for (String alias : Collections.list(store.aliases())) {
      if (store.entryInstanceOf(alias, KeyStore.PrivateKeyEntry.class)) {
        keys.add(alias);
      }
    }
    if (keys.size() != 1) {
      throw new GeneralSecurityException("it must hold one private key, not " + keys.size());
    }
    return keys.get(0);
  }
}
