/** Internal. The on-call copilot. */
@NullMarked
package dev.holdpoint.incident;

import org.jspecify.annotations.NullMarked;
