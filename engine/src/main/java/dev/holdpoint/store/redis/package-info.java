/** Internal. The shared store: plain Redis or Valkey, alone or as a cluster. */
@NullMarked
package dev.holdpoint.store.redis;

import org.jspecify.annotations.NullMarked;
