/** Posts questions to Slack and Microsoft Teams. Internal. */
@NullMarked
package dev.holdpoint.channels;

import org.jspecify.annotations.NullMarked;
