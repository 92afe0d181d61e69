package dev.holdpoint.http.owners;

import dev.holdpoint.erasure.OwnerErasure;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.OwnerSelector;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** The route {@code /owners/{owner}}. */
public final class OwnersProtocol implements Protocol {
    private static final String END_USER = "end_user";

    private final OwnerErasure erasure;

    public OwnersProtocol(OwnerErasure erasure) {
        this.erasure = erasure;
    }

    @Override
    public List<Route> routes() {
        return List.of(Route.delete("/owners/{owner}", this::erase));
    }

    private void erase(RequestContext request) throws IOException, InterruptedException {
        OwnerErasure.requireAdmin(request.caller());
        OwnerSelector all = OwnerSelector.parse(request.path("owner"));
        Optional<String> user = request.queryOnce(END_USER);
        // A misspelt or blank parameter would otherwise erase every end user.
        request.refuseUnreadQuery();
        if (user.isEmpty() && !request.queriesStartingWith(END_USER).isEmpty())
            throw RequestException.invalid(
                    END_USER, END_USER + " is empty. Leave it out to erase the owner with all of its end users.");
        OwnerErasure.Erased erased =
                erasure.erase(request.caller(), user.map(all::withUser).orElse(all));
        request.reply(Json.object()
                .put("owner", request.path("owner"))
                .put(END_USER, user.orElse(null))
                .put("deleted", true)
                .put("threads", erased.threads())
                .put("schedules", erased.schedules())
                .put("audit_entries", erased.auditEntries())
                .put("unreadable_threads", erased.unreadable()));
    }
}
