package io.mcquic.build;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.Remapper;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Makes the kwik fork: reads kwik from the class path, applies {@link Seams}, and writes what is
 * still reachable under our own package name.
 */
public final class Fork {
  private static final String TARGET = "io/mcquic/internal/kwik/";
  private static final Map<String, String> RELOCATIONS =
      Map.of("tech/kwik/", TARGET, "at/favre/lib/hkdf/", TARGET + "hkdf/");

  /** What an embedded library must not touch. */
  private static final Pattern FORBIDDEN =
      Pattern.compile(
          "java/lang/(Thread|Runtime|management/.*)\\..*"
              + "|java/lang/System\\.(exit|out|err|setProperty)"
              + "|java/util/(Timer|concurrent/(Executors|.*Executor))\\..*"
              + "|java/net/.*Socket\\..*"
              + "|.*\\.printStackTrace");

  private final List<Seam> seams;
  private final int[] matches;
  private final Map<String, String> renames = new HashMap<>();

  private final List<String> problems = new ArrayList<>();

  private Fork(List<Seam> seams) {
    this.seams = seams;
    matches = new int[seams.size()];
    seams.forEach(seam -> renames.putAll(seam.renames()));
  }

  /** Takes the directory of compiled classes. */
  public static void main(String[] args) throws IOException {
    write(build(Roots.OURS, Seams.TABLE), Path.of(args[0]));
  }

  /**
   * Returns the class files by internal name.
   *
   * @throws IllegalStateException if a seam does not fit, or a forbidden call is left
   */
  static Map<String, byte[]> build(Roots roots, List<Seam> seams) {
    return new Fork(seams).run(roots);
  }

  private Map<String, byte[]> run(Roots roots) {
    Reachability reachable =
        new Reachability(roots.classes(), roots::uses, this::isKept, name -> edit(read(name)));
    // Once more on what is reached alone, so that the counts are those of the code that is shipped.
    Arrays.fill(matches, 0);
    List<ClassNode> nodes = new ArrayList<>();
    for (String name : reachable.classes()) {
      ClassNode node = read(name);
      reachable.prune(node);
      nodes.add(edit(node));
      node.methods.forEach(method -> audit(node, method));
    }
    for (int i = 0; i < matches.length; i++) {
      Seam seam = seams.get(i);
      if (matches[i] != seam.expected()) {
        problems.add(
            "seam matched %d times, not %d: %s"
                .formatted(matches[i], seam.expected(), seam.reason()));
      }
    }
    if (!problems.isEmpty()) {
      throw new IllegalStateException(
          "the seams do not fit this kwik:\n  " + String.join("\n  ", problems));
    }
    Map<String, byte[]> classes = new TreeMap<>();
    Predicate<String> isLeftOut =
        name -> !relocate(name).equals(name) && !reachable.classes().contains(name);
    for (ClassNode node : nodes) {
      node.innerClasses.removeIf(inner -> isLeftOut.test(inner.name));
      if (node.nestMembers != null) {
        node.nestMembers.removeIf(isLeftOut);
      }
      ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
      node.accept(new ClassRemapper(writer, remapper(this::rename)));
      classes.put(rename(node.name), writer.toByteArray());
    }
    return classes;
  }

  private static ClassNode read(String name) {
    try (InputStream in = Fork.class.getResourceAsStream("/" + name + ".class")) {
      if (in == null) {
        throw new IOException(name + " is not on the class path");
      }
      ClassNode node = new ClassNode();
      new ClassReader(in).accept(node, 0);
      return node;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private ClassNode edit(ClassNode node) {
    for (int i = 0; i < matches.length; i++) {
      matches[i] += seams.get(i).edit().applyAsInt(node);
    }

    return node;
  }

  private void audit(ClassNode node, MethodNode method) {
    for (AbstractInsnNode at : method.instructions) {
      String used =
          at instanceof MethodInsnNode call
              ? call.owner + "." + call.name
              : at instanceof FieldInsnNode field ? field.owner + "." + field.name : "";
      if (FORBIDDEN.matcher(used).matches()) {
        problems.add(node.name + "." + method.name + " uses " + used);
      }
    }
  }

  /** Whether a class is kwik's, and not replaced by a seam. */
  private boolean isKept(String name) {
    return !relocate(name).equals(name) && !renames.containsKey(name);
  }

  private String rename(String name) {
    return renames.getOrDefault(name, relocate(name));
  }

  private static String relocate(String name) {
    for (var relocation : RELOCATIONS.entrySet()) {
      if (name.startsWith(relocation.getKey())) {
        return relocation.getValue() + name.substring(relocation.getKey().length());
      }
    }
    return name;
  }

  private static Remapper remapper(UnaryOperator<String> mapping) {
    return new Remapper(Opcodes.ASM9) {
      @Override
      public String map(String name) {
        return mapping.apply(name);
      }
    };
  }

  /** Leaves unchanged files alone, so that the compiler sees no reason to run again. */
  private static void write(Map<String, byte[]> classes, Path directory) throws IOException {
    Set<Path> written = new HashSet<>();
    for (var entry : classes.entrySet()) {
      Path file = directory.resolve(entry.getKey() + ".class");
      written.add(file);
      if (!Files.exists(file) || !Arrays.equals(Files.readAllBytes(file), entry.getValue())) {
        Files.createDirectories(file.getParent());
        Files.write(file, entry.getValue());
      }
    }
    try (var files = Files.walk(directory.resolve(TARGET))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        if (!written.contains(file)) {
          Files.delete(file);
        }
      }
    }
  }
}
