/** AG-UI 1.0, for CopilotKit and other front ends. An AG-UI run is one of our turns. */
@NullMarked
package dev.holdpoint.http.agui;

import org.jspecify.annotations.NullMarked;
