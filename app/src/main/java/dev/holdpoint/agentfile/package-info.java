/** Internal. Loads the operator's agents: YAML files and jars. */
@NullMarked
package dev.holdpoint.agentfile;

import org.jspecify.annotations.NullMarked;
