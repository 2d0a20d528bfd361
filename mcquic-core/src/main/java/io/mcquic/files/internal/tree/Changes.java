package io.mcquic.files.internal.tree;

import io.mcquic.files.internal.disk.Stat;
import io.mcquic.files.internal.format.Manifest;
import java.util.function.BiConsumer;

/** Tells what a transfer would change. */
public final class Changes {
  /** The public {@code FileChange.Kind} describes these. */
  public enum Kind {
    CREATE,
    REPLACE,
    CONFLICT,
    UPDATE,
    DELETE
  }

  private Changes() {}

  public static void tell(
      Destination destination, Strays strays, BiConsumer<Kind, String> listener) {
    Manifest manifest = destination.manifest;
    for (int i = 0; i < manifest.size(); i++) {
      Kind kind;
      if (destination.present.get(i)) {
        kind = destination.stale.get(i) ? Kind.UPDATE : null;
      } else if (destination.existing.get(i) || destination.blocked.get(i)) {
        kind = destination.isConflict(i) ? Kind.CONFLICT : Kind.REPLACE;
      } else {
        kind = Kind.CREATE;
      }
      if (kind != null) {
        listener.accept(kind, manifest.show(i) + (manifest.entry(i).isFolder() ? "/" : ""));
      }
    }
    if (destination.target.delete()) {
      for (Strays.Stray stray : strays.all) {
        listener.accept(Kind.DELETE, stray.shown() + (stray.kind() == Stat.Kind.FOLDER ? "/" : ""));
      }
    }
  }
}
