/** All that an agent's author needs. Start at {@link dev.holdpoint.api.Agent}. */
@NullMarked
package dev.holdpoint.api;

import org.jspecify.annotations.NullMarked;
