/** Serves sessions and turns (the AAAS protocol): a question is one turn's reply, and its answer is the next turn. Internal. */
@NullMarked
package dev.holdpoint.http.sessions;

import org.jspecify.annotations.NullMarked;
