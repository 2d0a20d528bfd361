package io.mcquic.build;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.Remapper;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Finds the classes and members of a library that our code leads to. A use of a member keeps every
 * member of that name and descriptor in a class that is reached, which covers overriding.
 */
final class Reachability {
  /** Tells the members that our own code uses. */
  interface Members {
    boolean uses(String type, String member, String descriptor);
  }

  private final Members roots;
  private final Predicate<String> inLibrary;
  private final Function<String, ClassNode> loader;

  /** The classes that are reached, each with the members that are not. */
  private final Map<String, ClassNode> unreached = new LinkedHashMap<>();

  private final Set<String> used = new HashSet<>();

  /** For each type, the methods that it has from the JDK's types. */
  private final Map<String, Set<String>> jdkMethods = new HashMap<>();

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
              if (inLibrary.test(owner)) {
                used.add(key(owner, name, descriptor));
              }
              return name;
            }

            @Override
            public String mapFieldName(String owner, String name, String descriptor) {
              return mapMethodName(owner, name, descriptor);
            }
          });

  /** The loader gives a class as it will be shipped, but for the pruning. */
  Reachability(
      List<String> classes,
      Members roots,
      Predicate<String> inLibrary,
      Function<String, ClassNode> loader) {
    this.roots = roots;
    this.inLibrary = inLibrary;
    this.loader = loader;
    classes.forEach(this::reach);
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
    if (inLibrary.test(name) && !unreached.containsKey(name)) {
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
    // A method may implement the JDK's interface for a subclass alone.
    for (ClassNode parent = unreached.get(node.superName);
        parent != null;
        parent = unreached.get(parent.superName)) {
      parent.methods.stream()
          .filter(method -> overridesTheJdk(node, method))
          .forEach(method -> used.add(method.name + method.desc));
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
    return jdkMethodsOf(node).contains(method.name + method.desc);
  }

  private Set<String> jdkMethodsOf(ClassNode node) {
    Set<String> methods = jdkMethods.get(node.name);
    if (methods == null) {
      methods = new HashSet<>();
      List<String> parents = new ArrayList<>(node.interfaces);
      parents.add(node.superName);
      for (String parent : parents) {
        reach(parent);
        if (unreached.containsKey(parent)) {
          methods.addAll(jdkMethodsOf(unreached.get(parent)));
        } else if (parent.startsWith("java")) {
          methods.addAll(jdkMethods.computeIfAbsent(parent, Reachability::overridable));
        }
      }
      jdkMethods.put(node.name, methods);
    }
    return methods;
  }

  /** Returns the names and descriptors of the methods that a subtype can override. */
  private static Set<String> overridable(String jdkType) {
    try {
      Class<?> type = Class.forName(jdkType.replace('/', '.'));
      List<Method> methods = new ArrayList<>(List.of(type.getMethods()));
      for (; type != null; type = type.getSuperclass()) {
        Stream.of(type.getDeclaredMethods())
            .filter(each -> Modifier.isProtected(each.getModifiers()))
            .forEach(methods::add);
      }
      return methods.stream()
          .map(each -> each.getName() + Type.getMethodDescriptor(each))
          .collect(Collectors.toSet());
    } catch (ClassNotFoundException e) {
      throw new IllegalStateException(e);
    }
  }
}
