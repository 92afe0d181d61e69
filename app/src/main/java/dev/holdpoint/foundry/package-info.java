/** Internal. Calls to Microsoft Foundry: registering agents, and its storage of conversations. */
@NullMarked
package dev.holdpoint.foundry;

import org.jspecify.annotations.NullMarked;
