/** Internal. What the OpenAI protocols share: errors, options, message content, and pauses in a replayed history. */
@NullMarked
package dev.holdpoint.http.openai;

import org.jspecify.annotations.NullMarked;
