/**
 * Holds what the OpenAI protocols share: errors, options, message content, and question references in a replayed
 * history. Internal.
 */
@NullMarked
package dev.holdpoint.http.openai;

import org.jspecify.annotations.NullMarked;
