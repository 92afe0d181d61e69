/** Implements the embedded store: one SQLite file, written by one process. Internal. */
@NullMarked
package dev.holdpoint.store.sqlite;

import org.jspecify.annotations.NullMarked;
