package io.mcquic.build;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.regex.Pattern;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * The kinds of seam. Types are internal names. The classes that a seam is confined to, and lists of
 * members, are regular expressions; other names match exactly. No edit changes the shape of the
 * stack at a branch, so stack maps stay valid.
 */
final class Edits {
  /** Calls that only build an argument, and so can go when their result is dropped. */
  private static final Pattern PURE =
      Pattern.compile("makeConcatWithConstants|getAsInt|bytesToHex|toStringSent|toStringReceived");

  private Edits() {}

  /** Makes members public, and fields assignable. */
  static Seam open(String reason, int expected, String type, String members) {
    return inClass(
        reason,
        expected,
        type,
        node -> {
          int matches = 0;
          for (FieldNode field : node.fields) {
            if (field.name.matches(members)) {
              field.access = asPublic(field.access) & ~Opcodes.ACC_FINAL;
              matches++;
            }
          }
          for (MethodNode method : methods(node, members)) {
            method.access = asPublic(method.access);
            matches++;
          }
          return matches;
        });
  }

  /** Makes methods public and abstract, for our subclass to implement. */
  static Seam vacate(String reason, int expected, String type, String names) {
    return inClass(
        reason,
        expected,
        type,
        node -> {
          List<MethodNode> vacated = methods(node, names);
          for (MethodNode method : vacated) {
            int access = Opcodes.ACC_PUBLIC | Opcodes.ACC_ABSTRACT;
            node.methods.set(
                node.methods.indexOf(method),
                new MethodNode(access, method.name, method.desc, method.signature, null));
            node.access |= Opcodes.ACC_ABSTRACT;
          }
          return vacated.size();
        });
  }

  /** Takes a type out: its instances become null, and calls to it do nothing and return zero. */
  static Seam erase(String reason, int expected, String... types) {
    Map<String, String> renames = new HashMap<>();
    for (String type : types) {
      renames.put(type, "java/lang/Object");
    }
    return everywhere(
        reason,
        expected,
        renames,
        (code, at) -> {
          if (at instanceof TypeInsnNode created
              && at.getOpcode() == Opcodes.NEW
              && renames.containsKey(created.desc)) {
            code.set(at, new InsnNode(Opcodes.ACONST_NULL));
          }
          return dropCall(code, at, call -> renames.containsKey(call.owner));
        });
  }

  /** Drops calls to some methods of some types, with the work of building a text for them. */
  static Seam silence(String reason, int expected, String owner, String names) {
    Predicate<MethodInsnNode> unwanted =
        call -> call.owner.matches(owner) && call.name.matches(names);
    return everywhere(reason, expected, Map.of(), (code, at) -> dropCall(code, at, unwanted));
  }

  /** Puts a class of ours, which has the methods that kwik calls, in the place of a type. */
  static Seam substitute(String reason, int expected, String type, String ours) {
    return everywhere(
        reason,
        expected,
        Map.of(type, ours),
        (code, at) -> at instanceof MethodInsnNode call && call.owner.equals(type));
  }

  /** Has {@code new} create a subclass instead. */
  static Seam construct(String reason, int expected, String in, String type, String subclass) {
    return inCode(
        reason,
        expected,
        in,
        ".*",
        (code, at) -> {
          if (at instanceof TypeInsnNode created
              && at.getOpcode() == Opcodes.NEW
              && created.desc.equals(type)) {
            created.desc = subclass;
            return true;
          }
          if (at instanceof MethodInsnNode call
              && call.owner.equals(type)
              && call.name.equals("<init>")) {
            call.owner = subclass;
          }
          return false;
        });
  }

  /** A static method of ours, which may take the calling object as its last argument. */
  record Hook(String owner, String name, boolean takesCaller) {}

  /** Sends calls of {@code callee} to a hook, which takes the receiver and then the arguments. */
  static Seam redirect(
      String reason, int expected, String in, String methods, String callee, Hook hook) {
    return inCode(
        reason,
        expected,
        in,
        methods,
        (code, at) -> {
          if (at instanceof MethodInsnNode call && call.name.equals(callee)) {
            String descriptor = asStatic(call);
            if (hook.takesCaller()) {
              code.insertBefore(at, new VarInsnNode(Opcodes.ALOAD, 0));
              descriptor = descriptor.replace(")", "L" + in + ";)");
            }
            code.set(at, invoke(hook, descriptor));
            return true;
          }
          return false;
        });
  }

  /** Has a hook allocate the byte arrays of methods whose first parameter is a ByteBuffer. */
  static Seam allocate(String reason, int expected, String in, String methods, Hook hook) {
    return inCode(
        reason,
        expected,
        in,
        methods,
        (code, at) -> {
          if (at instanceof IntInsnNode array
              && at.getOpcode() == Opcodes.NEWARRAY
              && array.operand == Opcodes.T_BYTE) {
            code.insertBefore(at, new VarInsnNode(Opcodes.ALOAD, 1));
            code.set(at, invoke(hook, "(ILjava/nio/ByteBuffer;)[B"));
            return true;
          }
          return false;
        });
  }

  /** Changes an int or long constant that does not fit a byte. */
  static Seam constant(
      String reason, int expected, String in, String methods, Number from, Number to) {
    return inCode(
        reason,
        expected,
        in,
        methods,
        (code, at) -> {
          boolean matches =
              at instanceof LdcInsnNode load
                  ? from.equals(load.cst)
                  : at instanceof IntInsnNode push
                      && at.getOpcode() == Opcodes.SIPUSH
                      && from.equals(push.operand);
          if (matches) {
            code.set(at, new LdcInsnNode(to));
          }
          return matches;
        });
  }

  private static Seam everywhere(
      String reason,
      int expected,
      Map<String, String> renames,
      BiPredicate<InsnList, AbstractInsnNode> edit) {
    return new Seam(reason, expected, node -> each(node, ".*", edit), renames);
  }

  private static Seam inClass(
      String reason, int expected, String type, ToIntFunction<ClassNode> edit) {
    return new Seam(
        reason, expected, node -> node.name.matches(type) ? edit.applyAsInt(node) : 0, Map.of());
  }

  private static Seam inCode(
      String reason,
      int expected,
      String type,
      String methods,
      BiPredicate<InsnList, AbstractInsnNode> edit) {
    return inClass(reason, expected, type, node -> each(node, methods, edit));
  }

  private static List<MethodNode> methods(ClassNode node, String names) {
    Pattern pattern = Pattern.compile(names);
    return node.methods.stream().filter(method -> pattern.matcher(method.name).matches()).toList();
  }

  private static int each(
      ClassNode node, String methods, BiPredicate<InsnList, AbstractInsnNode> edit) {
    int matches = 0;
    for (MethodNode method : methods(node, methods)) {
      for (AbstractInsnNode at : method.instructions.toArray()) {
        matches += edit.test(method.instructions, at) ? 1 : 0;
      }
    }
    return matches;
  }

  private static int asPublic(int access) {
    return (access & ~(Opcodes.ACC_PRIVATE | Opcodes.ACC_PROTECTED)) | Opcodes.ACC_PUBLIC;
  }

  private static String asStatic(MethodInsnNode call) {
    return call.getOpcode() == Opcodes.INVOKESTATIC
        ? call.desc
        : "(L" + call.owner + ";" + call.desc.substring(1);
  }

  private static MethodInsnNode invoke(Hook hook, String descriptor) {
    return new MethodInsnNode(Opcodes.INVOKESTATIC, hook.owner(), hook.name(), descriptor, false);
  }

  /** Returns whether the instruction was an unwanted call. */
  private static boolean dropCall(
      InsnList code, AbstractInsnNode at, Predicate<MethodInsnNode> unwanted) {
    if (at instanceof MethodInsnNode call && unwanted.test(call)) {
      drop(code, call, asStatic(call));
      return true;
    }
    return false;
  }

  private static void drop(InsnList code, AbstractInsnNode call, String descriptor) {
    AbstractInsnNode before = call.getPrevious();
    if (before instanceof MethodInsnNode pure && PURE.matcher(pure.name).matches()) {
      drop(code, pure, asStatic(pure));
    } else if (before instanceof InvokeDynamicInsnNode pure && PURE.matcher(pure.name).matches()) {
      drop(code, pure, pure.desc);
    }
    Type[] arguments = Type.getArgumentTypes(descriptor);
    for (int i = arguments.length - 1; i >= 0; i--) {
      code.insertBefore(
          call, new InsnNode(arguments[i].getSize() == 2 ? Opcodes.POP2 : Opcodes.POP));
    }
    int zero =
        switch (Type.getReturnType(descriptor).getSort()) {
          case Type.VOID -> Opcodes.NOP;
          case Type.OBJECT, Type.ARRAY -> Opcodes.ACONST_NULL;
          case Type.LONG -> Opcodes.LCONST_0;
          case Type.FLOAT -> Opcodes.FCONST_0;
          case Type.DOUBLE -> Opcodes.DCONST_0;
          default -> Opcodes.ICONST_0;
        };
    code.set(call, new InsnNode(zero));
  }
}
