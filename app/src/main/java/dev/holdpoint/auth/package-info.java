/** Internal. Who a request is from: API keys, tokens from an OIDC issuer, and Foundry's users. */
@NullMarked
package dev.holdpoint.auth;

import org.jspecify.annotations.NullMarked;
