/** Internal. Sessions and turns, the AAAS protocol: a pause is one turn's reply, and its answer is the next turn. */
@NullMarked
package dev.holdpoint.http.sessions;

import org.jspecify.annotations.NullMarked;
