package dev.holdpoint.conversation;

import dev.holdpoint.admission.Idempotency;
import org.jspecify.annotations.Nullable;

/** A chat message and its destination, as a protocol's decoder returns it for {@link ChatService#send}. */
public record ChatCommand(
        ChatTarget target, ChatInput input, @Nullable Idempotency idempotency) {}
