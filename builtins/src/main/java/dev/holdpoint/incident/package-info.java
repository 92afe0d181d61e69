/** Implements the on-call copilot. Internal. */
@NullMarked
package dev.holdpoint.incident;

import org.jspecify.annotations.NullMarked;
