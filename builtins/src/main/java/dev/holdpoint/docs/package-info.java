/** Implements the agent that answers from documents. Internal. */
@NullMarked
package dev.holdpoint.docs;

import org.jspecify.annotations.NullMarked;
