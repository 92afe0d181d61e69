/** Calls model providers, with timeouts, retries and workarounds for their differences. Internal. */
@NullMarked
package dev.holdpoint.model;

import org.jspecify.annotations.NullMarked;
