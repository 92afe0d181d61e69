/** Internal. The embedded store: one SQLite file, used by one process. */
@NullMarked
package dev.holdpoint.store.sqlite;

import org.jspecify.annotations.NullMarked;
