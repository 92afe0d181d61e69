/** Provides an agent whose model calls tools that run on the server. */
@NullMarked
package dev.holdpoint.toolagent;

import org.jspecify.annotations.NullMarked;
