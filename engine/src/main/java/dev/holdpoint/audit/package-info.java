/** Keeps the audit log: one hash chain in the store, which outlives the threads that it tells of. Internal. */
@NullMarked
package dev.holdpoint.audit;

import org.jspecify.annotations.NullMarked;
