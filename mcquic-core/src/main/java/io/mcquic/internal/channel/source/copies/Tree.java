package io.mcquic.internal.channel.source.copies;

import io.mcquic.internal.channel.source.membership.MemberState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The members that forward to each other, as a heap: a place tells who is above it. The last member
 * takes the place of one that leaves, so the tree stays as shallow as it can be.
 */
final class Tree {
  /** The source has two below it, and so have the first six. Small groups then send the least. */
  private static final int NARROW_PLACES = 14;

  private static final int NARROW_PARENTS = 6;

  private final List<MemberState> places = new ArrayList<>();
  private final Deque<MemberState> displaced = new ArrayDeque<>();

  void add(MemberState member) {
    if (member.way.treePlace < 0) {
      member.way.treePlace = places.size();
      places.add(member);
    }
  }

  void remove(MemberState member) {
    int place = member.way.treePlace;
    if (place >= 0) {
      MemberState last = places.remove(places.size() - 1);
      if (place < places.size()) {
        places.set(place, last);
        last.way.treePlace = place;
        displaced.add(last);
        int below = firstBelow(place);
        int end = Math.min(firstBelow(place + 1), places.size());
        displaced.addAll(places.subList(Math.min(below, end), end));
      }
      member.way.treePlace = -1;
    }
  }

  /** Returns the next member that has another host above it since one left, or null. */
  @Nullable MemberState nextDisplaced() {
    return displaced.poll();
  }

  private static int firstBelow(int place) {
    return place < NARROW_PARENTS ? 2 + 2 * place : NARROW_PLACES + 3 * (place - NARROW_PARENTS);
  }

  /** Returns who forwards to a member of the tree, or null for the source. */
  @Nullable MemberState above(MemberState member) {
    int place = member.way.treePlace;
    return place < 2
        ? null
        : places.get(
            place < NARROW_PLACES ? (place - 2) / 2 : NARROW_PARENTS + (place - NARROW_PLACES) / 3);
  }
}
