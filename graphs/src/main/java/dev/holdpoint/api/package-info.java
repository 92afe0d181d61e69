/** Defines the API for writing an agent. Start at {@link dev.holdpoint.api.Agent}. */
@NullMarked
package dev.holdpoint.api;

import org.jspecify.annotations.NullMarked;
