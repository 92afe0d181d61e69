/** Defines the JSON forms and the storage interface that the protocols share with adapters such as webhooks. Internal. */
@NullMarked
package dev.holdpoint.wire;

import org.jspecify.annotations.NullMarked;
