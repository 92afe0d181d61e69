/** Serves the Responses protocol and its conversations. A response is a turn. Internal. */
@NullMarked
package dev.holdpoint.http.responses;

import org.jspecify.annotations.NullMarked;
