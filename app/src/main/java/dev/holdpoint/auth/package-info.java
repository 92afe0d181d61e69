/** Authenticates requests: API keys, tokens from an OIDC issuer, and Foundry's users. Internal. */
@NullMarked
package dev.holdpoint.auth;

import org.jspecify.annotations.NullMarked;
