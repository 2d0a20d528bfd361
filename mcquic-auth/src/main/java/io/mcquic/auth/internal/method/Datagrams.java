package io.mcquic.auth.internal.method;

/** Protected packets that lie in one array. */
public interface Datagrams {
  int count();

  byte[] array();

  int offset(int index);

  /** Returns a packet's length, without the trailer that may follow it. */
  int length(int index);
}
