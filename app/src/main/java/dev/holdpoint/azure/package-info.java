/** Internal. Signing in to Azure with Entra ID. */
@NullMarked
package dev.holdpoint.azure;

import org.jspecify.annotations.NullMarked;
