/** Sends outgoing HTTP through the operator's forward proxy. Internal. */
@NullMarked
package dev.holdpoint.proxy;

import org.jspecify.annotations.NullMarked;
