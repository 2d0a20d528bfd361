package io.mcquic.build;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.Remapper;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Copies what a module's sources lead to of Netty and Bouncy Castle, under a package of that
 * module. It runs before the compiler, so tests and users have the same classes.
 *
 * <p>Reflection and native code use names. So a class or a member also stays if a string of a class
 * that stays, or of a native library, has its name. Fields and native methods always stay.
 */
public final class Shade extends Remapper {
  private static final Pattern LIBRARY_CLASS =
      Pattern.compile("(?:io/netty|org/bouncycastle)/[\\w/$]+");
  private static final Pattern MEMBER = Pattern.compile("(?<=\\.|::)\\w+|\\w+(?=\\()");
  private static final Pattern WORD = Pattern.compile("\\w+");
  private static final String NATIVE = "META-INF/native/lib";

  private final String prefix;
  private final Map<String, ZipFile> jarOfEntry = new TreeMap<>();
  private final Set<String> namedClasses = new TreeSet<>();
  private final Set<String> namedMembers = new TreeSet<>();
  private final Set<String> nativeMethods = new HashSet<>();

  private Shade(String shadedPackage) {
    super(Opcodes.ASM9);
    prefix = shadedPackage.replace('.', '/') + "/";
  }

  /** Takes the package, the folders of the sources and of the classes, and a path of jars. */
  public static void main(String[] args) throws IOException {
    Shade shade = new Shade(args[0]);
    shade.readSources(args[0], Path.of(args[1]));
    Path classes = Path.of(args[2]);
    Path folder = classes.resolve(shade.prefix);

    // Files that are written again would have the compiler run again.
    Path stamp = classes.resolveSibling("shaded.txt");
    long builtAt = Shade.class.getResource("Shade.class").openConnection().getLastModified();
    String inputs = shade.namedClasses + " " + shade.namedMembers + " " + args[3] + " " + builtAt;
    if (Files.exists(stamp) && Files.readString(stamp).equals(inputs) && Files.exists(folder)) {
      return;
    }
    Files.deleteIfExists(stamp);
    delete(folder);
    List<ZipFile> jars = new ArrayList<>();
    try {
      for (String jar : args[3].split(File.pathSeparator, -1)) {
        jars.add(new ZipFile(jar));
      }
      shade.copy(jars, classes);
    } finally {
      for (ZipFile jar : jars) {
        jar.close();
      }
    }
    Files.writeString(stamp, inputs);
  }

  /** Takes the imports, and the members that the importing files name. */
  private void readSources(String shadedPackage, Path sources) throws IOException {
    Pattern imported =
        Pattern.compile("(?<=" + Pattern.quote(shadedPackage) + "\\.)(?:[a-z0-9]+\\.)+[A-Z]\\w*");
    try (Stream<Path> files = Files.walk(sources)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        String text = Files.readString(file, ISO_8859_1);
        if (text.contains(shadedPackage)) {
          find(imported, text).forEach(name -> namedClasses.add(name.replace('.', '/')));
          namedMembers.addAll(find(MEMBER, text));
        }
      }
    }
  }

  private static List<String> find(Pattern pattern, String text) {
    return pattern.matcher(text).results().map(match -> match.group()).toList();
  }

  private void copy(List<ZipFile> jars, Path classes) throws IOException {
    for (ZipFile jar : jars) {
      Collections.list(jar.entries()).forEach(entry -> jarOfEntry.put(entry.getName(), jar));
    }
    // A nested class needs no import of its own.
    for (String outer : List.copyOf(namedClasses)) {
      namedMembers.stream()
          .map(inner -> outer + "$" + inner)
          .filter(this::exists)
          .forEach(namedClasses::add);
    }
    if (namedClasses.stream().anyMatch(name -> name.startsWith("io/netty/channel/epoll/"))) {
      copyNativeLibraries(classes);
    }
    Reachability needed = findNeeded();
    for (String name : needed.classes()) {
      ClassNode node = parse(name);
      needed.prune(node);
      node.innerClasses.removeIf(
          inner -> exists(inner.name) && !needed.classes().contains(inner.name));
      // Stack traces keep their line numbers.
      node.methods.forEach(method -> method.localVariables = null);
      ClassWriter writer = new ClassWriter(0);
      node.accept(new ClassRemapper(writer, this));
      write(classes.resolve(prefix + name + ".class"), writer.toByteArray());
    }
  }

  /** Netty's native code learns our package from its own file's name. */
  private void copyNativeLibraries(Path classes) throws IOException {
    for (String entry : jarOfEntry.keySet()) {
      if (entry.startsWith(NATIVE)) {
        byte[] library = read(entry);
        write(
            classes.resolve(NATIVE + prefix.replace('/', '_') + entry.substring(NATIVE.length())),
            library);
        String text = new String(library, ISO_8859_1);
        namedClasses.addAll(find(LIBRARY_CLASS, text));
        namedMembers.addAll(find(WORD, text));
      }
    }
  }

  /** Searches again for as long as the classes that it finds name more. */
  private Reachability findNeeded() {
    while (true) {
      int known = namedClasses.size() + namedMembers.size();
      Reachability needed =
          new Reachability(
              List.copyOf(namedClasses),
              this::isNamed,
              this::exists,
              name -> noteNames(parse(name)));
      if (known == namedClasses.size() + namedMembers.size()) {
        return needed;
      }
    }
  }

  private ClassNode noteNames(ClassNode node) {
    for (MethodNode method : node.methods) {
      if ((method.access & Opcodes.ACC_NATIVE) != 0) {
        nativeMethods.add(node.name + "." + method.name);
      }
      for (AbstractInsnNode at : method.instructions) {
        if (at instanceof LdcInsnNode constant && constant.cst instanceof String text) {
          if (exists(text.replace('.', '/'))) {
            namedClasses.add(text.replace('.', '/'));
          } else {
            namedMembers.add(text);
          }
        }
      }
    }
    return node;
  }

  private boolean isNamed(String type, String member, String descriptor) {
    if (member.equals("<init>")) {
      return namedClasses.contains(type);
    }
    return !descriptor.startsWith("(")
        || namedMembers.contains(member)
        || nativeMethods.contains(type + "." + member);
  }

  private boolean exists(String name) {
    return jarOfEntry.containsKey(name + ".class") && LIBRARY_CLASS.matcher(name).matches();
  }

  /** Also a class that the jars lack is moved, so that the application's cannot stand in for it. */
  @Override
  public String map(String name) {
    return LIBRARY_CLASS.matcher(name).matches() ? prefix + name : name;
  }

  /** Moves names for reflection. Those of system properties stay as they are. */
  @Override
  public Object mapValue(Object value) {
    if (value instanceof String text && exists(text.replace('.', '/'))) {
      return text.contains("/") ? prefix + text : prefix.replace('/', '.') + text;
    }
    return super.mapValue(value);
  }

  private ClassNode parse(String name) {
    ClassNode node = new ClassNode();
    new ClassReader(read(name + ".class")).accept(node, 0);
    node.methods.forEach(Shade::dropRegistry);
    return node;
  }

  /**
   * Each of Bouncy Castle's hashes asks a registry whether the application has forbidden it. None
   * can reach our copy of that, which is slow to load and leads to most of the library.
   */
  private static void dropRegistry(MethodNode method) {
    for (AbstractInsnNode at : method.instructions.toArray()) {
      if (at instanceof MethodInsnNode call
          && call.owner.equals("org/bouncycastle/crypto/CryptoServicesRegistrar")
          && call.name.equals("checkConstraints")) {
        method.instructions.set(call, new InsnNode(Opcodes.POP));
      }
    }
  }

  private byte[] read(String entry) {
    try (InputStream in = jarOfEntry.get(entry).getInputStream(new ZipEntry(entry))) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void write(Path file, byte[] content) throws IOException {
    Files.createDirectories(file.getParent());
    Files.write(file, content);
  }

  private static void delete(Path folder) throws IOException {
    if (Files.exists(folder)) {
      try (Stream<Path> all = Files.walk(folder)) {
        for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(path);
        }
      }
    }
  }
}
