/** Copies a whole store to a file, and back. Internal. */
@NullMarked
package dev.holdpoint.backup;

import org.jspecify.annotations.NullMarked;
