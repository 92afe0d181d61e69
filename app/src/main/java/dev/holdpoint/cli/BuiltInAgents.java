package dev.holdpoint.cli;

import dev.holdpoint.api.Agent;
import dev.holdpoint.assistant.AssistantAgent;
import dev.holdpoint.config.AgentSettings;
import dev.holdpoint.review.CodeReviewAgent;
import dev.holdpoint.support.SupportAgent;
import dev.holdpoint.support.TicketDesk;
import dev.holdpoint.webhooks.TicketWebhook;
import java.util.List;

/** The agents that every server has. */
public final class BuiltInAgents {
    private BuiltInAgents() {}

    public static List<Agent> all(AgentSettings settings) {
        TicketDesk desk =
                settings.ticketWebhook().<TicketDesk>map(TicketWebhook::new).orElse(TicketDesk.NONE);
        return List.of(new SupportAgent(desk), new CodeReviewAgent(), new AssistantAgent());
    }
}
