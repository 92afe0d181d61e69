/** Internal. Settings, read once from the environment and from {@code .env}. */
@NullMarked
package dev.holdpoint.config;

import org.jspecify.annotations.NullMarked;
