/** Reads and validates the settings from the environment and from {@code .env}. Internal. */
@NullMarked
package dev.holdpoint.config;

import org.jspecify.annotations.NullMarked;
