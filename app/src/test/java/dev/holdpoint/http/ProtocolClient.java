package dev.holdpoint.http;

import static dev.holdpoint.rig.Api.json;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.McpHost;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.ResponseSocketClient;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/** How each protocol reports an issue to {@code support_agent} and approves its escalation. A new protocol adds a constant. */
enum ProtocolClient {
    RUNS(Late.CONFLICT) {
        @Override
        Result report(Api api, String issue) {
            return Result.of(api.send(
                    "POST", "/runs?wait=60", json("{'graph_id': 'support_agent', 'input': {'message': '%s'}}", issue)));
        }

        @Override
        Result approve(Api api, Pause pause) {
            return Result.of(api.send(
                    "POST",
                    "/runs/" + pause.run() + "/resume?wait=60",
                    json("{'question_id': '%s', 'resume_value': true}", pause.question())));
        }
    },

    SESSIONS(Late.CONFLICT) {
        @Override
        Result report(Api api, String issue) {
            Reply opened = api.send("POST", "/sessions", json("{'graph_id': 'support_agent'}"));
            if (opened.status() != 200) return Result.of(opened);
            return turn(api, opened.json().get("id").asText(), json("{'input': '%s'}", issue));
        }

        @Override
        Result approve(Api api, Pause pause) {
            return turn(api, pause.thread(), json("{'question_id': '%s', 'input': 'yes'}", pause.question()));
        }

        private Result turn(Api api, String session, JsonNode body) {
            String turns = "/sessions/" + session + "/turns";
            Reply accepted = api.send("POST", turns, body);
            if (accepted.status() != 200) return Result.of(accepted);
            String turn = accepted.json().get("id").asText();
            api.settled(turn);
            return Result.of(api.send("GET", turns + "/" + turn, null));
        }
    },

    RESPONSES(Late.CONFLICT) {
        @Override
        Result report(Api api, String issue) {
            return Result.of(api.send("POST", "/responses", responseTo(issue)));
        }

        @Override
        Result approve(Api api, Pause pause) {
            return Result.of(api.send("POST", "/responses", approvalOf(pause)));
        }
    },

    RESPONSES_SOCKET(Late.CONFLICT) {
        @Override
        Result report(Api api, String issue) {
            return create(api, responseTo(issue));
        }

        @Override
        Result approve(Api api, Pause pause) {
            return create(api, approvalOf(pause));
        }

        private Result create(Api api, JsonNode request) {
            try (ResponseSocketClient socket = api.socket()) {
                JsonNode last = socket.create("%s", request).last();
                return new Result(last.path("status").asInt(200), last.toString());
            } catch (ResponseSocketClient.Refused refused) {
                return new Result(refused.status, "");
            }
        }
    },

    CHAT_COMPLETIONS(Late.NOTICE) {
        @Override
        Result report(Api api, String issue) {
            return complete(
                    api, json("{'role': 'user', 'content': '%s'}", issue).toString());
        }

        @Override
        Result approve(Api api, Pause pause) {
            return complete(
                    api,
                    "{'role': 'assistant', 'content': '(question ref: %s)'}, {'role': 'user', 'content': 'yes'}"
                            .formatted(pause.reference().orElseThrow()));
        }

        @Override
        Optional<String> whyNot(ProtocolClient asker) {
            return EnumSet.of(RESPONSES, RESPONSES_SOCKET, CHAT_COMPLETIONS).contains(asker)
                    ? Optional.empty()
                    : Optional.of("A completion names a question only by its reference, which the OpenAI routes show.");
        }

        private Result complete(Api api, String messages) {
            return Result.of(api.send(
                    "POST", "/chat/completions", json("{'model': 'support_agent', 'messages': [" + messages + "]}")));
        }
    },

    A2A(Late.CONFLICT) {
        @Override
        Result report(Api api, String issue) {
            return send(api, json("{'parts': [{'text': '%s'}]}", issue));
        }

        @Override
        Result approve(Api api, Pause pause) {
            return send(api, json("{'metadata': {'question_id': '%s'}, 'parts': [{'text': 'yes'}]}", pause.question()));
        }

        private Result send(Api api, JsonNode message) {
            Reply reply = api.send("POST", "/a2a/support_agent", rpc("SendMessage", "{'message': " + message + "}"));
            int code = reply.json().at("/error/code").asInt();
            return new Result(Map.of(-32_001, 404, -32_004, 409).getOrDefault(code, reply.status()), reply.text());
        }
    },

    AG_UI(Late.OUTCOME) {
        @Override
        Result report(Api api, String issue) {
            return run(
                    api,
                    UUID.randomUUID().toString(),
                    "'messages': [{'id': '1', 'role': 'user', 'content': '" + issue + "'}]");
        }

        @Override
        Result approve(Api api, Pause pause) {
            return run(
                    api,
                    pause.thread(),
                    "'messages': [{'id': '1', 'role': 'user', 'content': 'An outage'}], 'resume': [{'interruptId': '"
                            + pause.question() + "', 'status': 'resolved', 'payload': {'approved': true}}]");
        }

        private Result run(Api api, String thread, String fields) {
            return Result.of(api.send(
                    "POST",
                    "/agui/support_agent",
                    json("{'threadId': '%s', 'runId': '%s', " + fields + "}", thread, UUID.randomUUID())));
        }
    },

    MCP_2025(Late.OUTCOME) {
        // Leaves once the question is shown, as a host that is closed does.
        @Override
        Result report(Api api, String issue) {
            Reply opened = api.send(
                    "POST",
                    "/mcp",
                    rpc("initialize", "{'protocolVersion': '2025-11-25', 'capabilities': {'elicitation': {}}}"));
            if (opened.status() != 200) return Result.of(opened);
            try (Frames call = api.with("Mcp-Session-Id", opened.header("Mcp-Session-Id")).stream(
                    "/mcp",
                    rpc("tools/call", "{'name': 'support_agent', 'arguments': {'message': '" + issue + "'}}"))) {
                return new Result(
                        200, call.until(frame -> frame.data().has("id")).data().toString());
            } catch (Frames.Refused refused) {
                return new Result(refused.status, refused.getMessage());
            }
        }

        // The response to an elicitation gets an empty 202, so the outcome is fetched.
        @Override
        Result approve(Api api, Pause pause) {
            Reply taken = api.send(
                    "POST", "/mcp", json("{'jsonrpc': '2.0', 'id': '%s', 'result': %s}", pause.question(), accepted()));
            if (taken.status() != 202) return Result.of(taken);
            return Result.of(api.send(
                    "POST",
                    "/mcp",
                    rpc("tools/call", "{'name': 'get-run-outcome', 'arguments': {'run_id': '" + pause.run() + "'}}")));
        }
    },

    MCP_2026(Late.OUTCOME) {
        @Override
        Result report(Api api, String issue) {
            McpHost host = McpHost.connect(api, McpHost.MODERN, McpHost.ELICITS);
            return Result.of(host.send(host.toolCall("support_agent", Map.of("message", issue))));
        }

        @Override
        Result approve(Api api, Pause pause) {
            McpHost host = McpHost.connect(api, McpHost.MODERN, McpHost.ELICITS);
            return Result.of(host.send(host.retry("support_agent", pause.run(), pause.question(), accepted())));
        }
    },

    INBOX(Late.CONFLICT) {
        @Override
        Result report(Api api, String issue) {
            throw new UnsupportedOperationException("The inbox only answers.");
        }

        @Override
        Result approve(Api api, Pause pause) {
            return Result.of(api.send("POST", "/questions/" + pause.question() + "/answer", json("{'value': true}")));
        }
    };

    /** What an answer gets once its question is settled. */
    enum Late {
        /** A 409, in the protocol's form. */
        CONFLICT,
        /** A reply which says that the question is settled. */
        NOTICE,
        /** What the run came to. */
        OUTCOME
    }

    /** An open question, by each name that a protocol may need. */
    record Pause(String question, String run, String thread, Optional<String> reference) {}

    /** A reply. An error that the protocol sends inside a success has the status that {@code /runs} would give it. */
    record Result(int status, String text) {
        static Result of(Reply reply) {
            return new Result(reply.status(), reply.text());
        }
    }

    final Late late;

    ProtocolClient(Late late) {
        this.late = late;
    }

    /** Returns once the run has paused or ended. */
    abstract Result report(Api api, String issue);

    abstract Result approve(Api api, Pause pause);

    /** Why this protocol cannot answer a question that {@code asker} showed. Empty if it can. */
    Optional<String> whyNot(ProtocolClient asker) {
        return Optional.empty();
    }

    private static JsonNode accepted() {
        return McpHost.accept("{'approved': true}");
    }

    private static JsonNode rpc(String method, String params) {
        return json("{'jsonrpc': '2.0', 'id': 1, 'method': '%s', 'params': " + params + "}", method);
    }

    private static JsonNode responseTo(String issue) {
        return json("{'model': 'support_agent', 'input': '%s'}", issue);
    }

    private static JsonNode approvalOf(Pause pause) {
        return json(
                "{'model': 'support_agent', 'input': [{'type': 'function_call_output', 'call_id': '%s', 'output': 'yes'}]}",
                pause.question());
    }
}
