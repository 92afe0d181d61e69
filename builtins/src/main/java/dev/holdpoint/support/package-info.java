/** Implements the support agent, and the tickets that it opens. Internal. */
@NullMarked
package dev.holdpoint.support;

import org.jspecify.annotations.NullMarked;
