/** Implements the shared store on plain Redis or Valkey, standalone or clustered. Internal. */
@NullMarked
package dev.holdpoint.store.redis;

import org.jspecify.annotations.NullMarked;
