/** Writes the JSON that the protocols and the webhooks share. Internal. */
@NullMarked
package dev.holdpoint.wire;

import org.jspecify.annotations.NullMarked;
