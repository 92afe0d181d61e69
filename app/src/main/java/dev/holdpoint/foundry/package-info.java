/** Calls Microsoft Foundry, to register agents and to use its conversation storage. Internal. */
@NullMarked
package dev.holdpoint.foundry;

import org.jspecify.annotations.NullMarked;
