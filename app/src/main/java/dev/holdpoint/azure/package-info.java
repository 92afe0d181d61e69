/** Gets Entra ID tokens for the server's Azure identity. Internal. */
@NullMarked
package dev.holdpoint.azure;

import org.jspecify.annotations.NullMarked;
