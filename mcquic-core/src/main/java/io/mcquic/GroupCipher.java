package io.mcquic;

/** The cipher of a channel's multicast packets. */
public enum GroupCipher {
  /** The default, and the fastest on processors with AES instructions. */
  AES_128_GCM,
  /** For policies that demand 256-bit keys. */
  AES_256_GCM,
  /** For processors without AES instructions. */
  CHACHA20_POLY1305
}
