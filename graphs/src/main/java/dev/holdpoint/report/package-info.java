/** Describes a graph and its runs for APIs and logs: topology, node and model call reports, and stack traces. Internal. */
@NullMarked
package dev.holdpoint.report;

import org.jspecify.annotations.NullMarked;
