/** Reads the YAML files that an operator writes, with errors that name the line. */
@NullMarked
package dev.holdpoint.yaml;

import org.jspecify.annotations.NullMarked;
