/** Implements the code review agent. Internal. */
@NullMarked
package dev.holdpoint.review;

import org.jspecify.annotations.NullMarked;
