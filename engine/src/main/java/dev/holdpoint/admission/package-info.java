/** Decides whether a request may start a turn now: overload, rate limits and idempotency keys. Internal. */
@NullMarked
package dev.holdpoint.admission;

import org.jspecify.annotations.NullMarked;
