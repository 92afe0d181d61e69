/** Runs an agent in a unit test, with a scripted model and no server. */
@NullMarked
package dev.holdpoint.testing;

import org.jspecify.annotations.NullMarked;
