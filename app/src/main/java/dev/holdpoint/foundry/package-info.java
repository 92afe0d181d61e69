/** Internal. Registering agents with Microsoft Foundry. */
@NullMarked
package dev.holdpoint.foundry;

import org.jspecify.annotations.NullMarked;
