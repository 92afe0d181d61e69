/** Reads the file of approval rules, and evaluates their conditions in CEL. */
@NullMarked
package dev.holdpoint.rules;

import org.jspecify.annotations.NullMarked;
