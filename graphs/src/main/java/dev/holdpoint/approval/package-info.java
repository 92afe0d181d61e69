/** What the runtime, the tool agent and the engine share about a request for approval. Internal. */
@NullMarked
package dev.holdpoint.approval;

import org.jspecify.annotations.NullMarked;
