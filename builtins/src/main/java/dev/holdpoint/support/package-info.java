/** Internal. The support agent, and the tickets that it opens. */
@NullMarked
package dev.holdpoint.support;

import org.jspecify.annotations.NullMarked;
