/** Lets any langchain4j chat model serve as an agent's {@link dev.holdpoint.api.Model}. */
@NullMarked
package dev.holdpoint.langchain;

import org.jspecify.annotations.NullMarked;
