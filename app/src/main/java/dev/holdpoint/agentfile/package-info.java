/** Loads the operator's agents from YAML files and jars. Internal. */
@NullMarked
package dev.holdpoint.agentfile;

import org.jspecify.annotations.NullMarked;
