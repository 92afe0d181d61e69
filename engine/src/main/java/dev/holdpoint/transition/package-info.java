/** Holds every rule for changing a thread. A transition changes a draft, and commits nothing itself. Internal. */
@NullMarked
package dev.holdpoint.transition;

import org.jspecify.annotations.NullMarked;
