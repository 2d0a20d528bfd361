package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.kwik.core.impl.QuicConnectionImpl;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Checks the classes that the build made of kwik. */
class ForkedClassesTest {
  private static List<ClassNode> forkedClasses() throws Exception {
    Path root =
        Path.of(
            QuicConnectionImpl.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    List<ClassNode> nodes = new ArrayList<>();
    try (var files = Files.walk(root.resolve("io/mcquic/internal/kwik"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        ClassNode node = new ClassNode();
        new ClassReader(Files.readAllBytes(file)).accept(node, 0);
        nodes.add(node);
      }
    }
    assertThat(nodes).hasSizeGreaterThan(100);
    return nodes;
  }

  private static Class<?> load(String internalName) throws ClassNotFoundException {
    return Class.forName(internalName.replace('/', '.'));
  }

  /** The JVM links lazily, so a seam whose target is missing would otherwise fail in the field. */
  @Test
  void everyClassVerifiesAndEveryCallHasATarget() throws Exception {
    Set<String> dangling = new TreeSet<>();
    for (ClassNode node : forkedClasses()) {
      load(node.name);
      for (MethodNode method : node.methods) {
        for (AbstractInsnNode at : method.instructions) {
          List<Object> targets =
              at instanceof InvokeDynamicInsnNode lambda
                  ? List.of(lambda.bsmArgs)
                  : at instanceof MethodInsnNode call
                      ? List.of(
                          new Handle(
                              Opcodes.H_INVOKEVIRTUAL, call.owner, call.name, call.desc, call.itf))
                      : List.of();
          for (Object target : targets) {
            if (target instanceof Handle handle && !exists(load(handle.getOwner()), handle)) {
              dangling.add(node.name + "." + method.name + " calls " + handle);
            }
          }
        }
      }
    }
    assertThat(dangling).isEmpty();
  }

  private static boolean exists(Class<?> type, Handle call) {
    if (call.getName().equals("<init>")) {
      return Arrays.stream(type.getDeclaredConstructors())
          .anyMatch(c -> Type.getConstructorDescriptor(c).equals(call.getDesc()));
    }
    return Arrays.stream(type.getDeclaredMethods())
            .anyMatch(
                m ->
                    m.getName().equals(call.getName())
                        && Type.getMethodDescriptor(m).equals(call.getDesc()))
        || Arrays.stream(type.getInterfaces()).anyMatch(parent -> exists(parent, call))
        || (type.getSuperclass() != null && exists(type.getSuperclass(), call));
  }
}
