package dev.holdpoint.http.runs;

import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.List;

/** The routes that say why a run did what it did. {@code wholePrompts} is the setting that allows its model and tool calls to be shown. */
public record ActivityProtocol(RunReader runs, boolean wholePrompts) implements Protocol {
    @Override
    public List<Route> routes() {
        return List.of(
                Route.get("/runs/{id}/activity", this::activity),
                Route.get("/runs/{id}/model_calls/{number}", this::modelCall));
    }

    private void activity(RequestContext request) throws IOException {
        int after = request.queryNumber("after", 0, Integer.MAX_VALUE).orElse(0);
        request.replyWithPage(
                runs.activity(request.caller(), request.pathId("id", "run"), wholePrompts, after, request.limit()),
                ActivityJson::of);
    }

    private void modelCall(RequestContext request) throws IOException {
        if (!wholePrompts)
            throw new RequestException(
                    RequestException.Kind.FORBIDDEN,
                    "whole_prompts_off",
                    "",
                    "This server does not show whole prompts. HOLDPOINT_WHOLE_PROMPTS=true keeps those of later calls.");
        String number = request.path("number");
        if (!number.matches("[0-9]{1,9}")) throw RequestException.notFound("model call");
        request.reply(ActivityJson.of(
                runs.modelCall(request.caller(), request.pathId("id", "run"), Integer.parseInt(number))));
    }
}
