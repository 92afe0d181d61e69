/** Stores versioned documents, grouped by thread, without knowing what they mean. Internal. */
@NullMarked
package dev.holdpoint.store;

import org.jspecify.annotations.NullMarked;
