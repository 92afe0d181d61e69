/** Internal. Calls to a model provider, with their time-outs and retries. */
@NullMarked
package dev.holdpoint.model;

import org.jspecify.annotations.NullMarked;
