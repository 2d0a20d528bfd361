package io.mcquic.build;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.Remapper;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Finds the classes and members of kwik that our code leads to. A use of a member keeps every
 * member of that name and descriptor in a class that is reached, which covers overriding.
 */
final class Reachability {
  private final Roots roots;
  private final Predicate<String> inKwik;
  private final Function<String, ClassNode> loader;

  /** The classes that are reached, each with the members that are not. */
  private final Map<String, ClassNode> unreached = new LinkedHashMap<>();

  private final Set<String> used = new HashSet<>();

  private final ClassVisitor follower =
      new ClassRemapper(
          new ClassNode(),
          new Remapper(Opcodes.ASM9) {
            @Override
            public String map(String name) {
              reach(name);
              return name;
            }

            @Override
            public String mapMethodName(String owner, String name, String descriptor) {
              if (inKwik.test(owner)) {
                used.add(key(owner, name, descriptor));
              }
              return name;
            }

            @Override
            public String mapFieldName(String owner, String name, String descriptor) {
              return mapMethodName(owner, name, descriptor);
            }
          });

  /** The loader gives a class as the seams leave it. */
  Reachability(Roots roots, Predicate<String> inKwik, Function<String, ClassNode> loader) {
    this.roots = roots;
    this.inKwik = inKwik;
    this.loader = loader;
    roots.classes().forEach(this::reach);
    for (int known = 0; known != unreached.size() + used.size(); ) {
      known = unreached.size() + used.size();
      List.copyOf(unreached.values()).forEach(this::follow);
    }
  }

  Set<String> classes() {
    return unreached.keySet();
  }

  /** Deletes the members that nothing leads to. */
  void prune(ClassNode node) {
    ClassNode dead = unreached.get(node.name);
    for (MethodNode gone : dead.methods) {
      node.methods.removeIf(it -> it.name.equals(gone.name) && it.desc.equals(gone.desc));
    }
    for (FieldNode gone : dead.fields) {
      node.fields.removeIf(it -> it.name.equals(gone.name));
    }
  }

  private void reach(String name) {
    if (inKwik.test(name) && !unreached.containsKey(name)) {
      unreached.put(name, loader.apply(name));
    }
  }

  private void follow(ClassNode node) {
    follower.visit(
        node.version,
        node.access,
        node.name,
        node.signature,
        node.superName,
        node.interfaces.toArray(String[]::new));
    if (node.nestHostClass != null) {
      reach(node.nestHostClass);
    }
    for (FieldNode field : List.copyOf(node.fields)) {
      if (isUsed(node, field.name, field.desc)) {
        node.fields.remove(field);
        field.accept(follower);
      }
    }
    for (MethodNode method : List.copyOf(node.methods)) {
      if (isUsed(node, method.name, method.desc) || isCalledByTheJdk(node, method)) {
        node.methods.remove(method);
        method.accept(follower);
      }
    }
  }

  private boolean isUsed(ClassNode node, String name, String descriptor) {
    return used.contains(key(node.name, name, descriptor))
        || roots.uses(node.name, name, descriptor);
  }

  private static String key(String owner, String name, String descriptor) {
    return (name.startsWith("<") ? owner : "") + name + descriptor;
  }

  private boolean isCalledByTheJdk(ClassNode node, MethodNode method) {
    return method.name.equals("<clinit>")
        || ((node.access & Opcodes.ACC_ENUM) != 0 && method.name.equals("values"))
        || overridesTheJdk(node, method);
  }

  private boolean overridesTheJdk(ClassNode node, MethodNode method) {
    List<String> parents = new ArrayList<>(node.interfaces);
    parents.add(node.superName);
    return parents.stream()
        .anyMatch(
            parent ->
                unreached.containsKey(parent)
                    ? overridesTheJdk(unreached.get(parent), method)
                    : parent.startsWith("java") && declares(parent, method));
  }

  private static boolean declares(String jdkType, MethodNode method) {
    try {
      for (var inherited : Class.forName(jdkType.replace('/', '.')).getMethods()) {
        if (inherited.getName().equals(method.name)
            && Type.getMethodDescriptor(inherited).equals(method.desc)) {
          return true;
        }
      }
      return false;
    } catch (ClassNotFoundException e) {
      throw new IllegalStateException(e);
    }
  }
}
