package io.mcquic.build;

import java.util.Map;
import java.util.function.ToIntFunction;
import org.objectweb.asm.tree.ClassNode;

/**
 * One change to kwik's classes.
 *
 * @param reason why it is needed
 * @param expected how often it must match in the classes that are shipped
 * @param edit changes a class and returns its number of matches
 * @param renames types that every reference must name differently afterwards
 */
record Seam(
    String reason, int expected, ToIntFunction<ClassNode> edit, Map<String, String> renames) {}
