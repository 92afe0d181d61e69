/** Connects a graph's LangChain4j models to the run that calls them. It is not part of the public API. */
@NullMarked
package dev.holdpoint.langchain.internal;

import org.jspecify.annotations.NullMarked;
