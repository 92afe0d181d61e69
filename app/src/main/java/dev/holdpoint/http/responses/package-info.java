/** Internal. The Responses protocol and its conversations. A response is a turn. */
@NullMarked
package dev.holdpoint.http.responses;

import org.jspecify.annotations.NullMarked;
