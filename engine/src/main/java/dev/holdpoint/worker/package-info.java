/** Runs turns: workers, their leases, and the poll for threads that are due. Internal. */
@NullMarked
package dev.holdpoint.worker;

import org.jspecify.annotations.NullMarked;
