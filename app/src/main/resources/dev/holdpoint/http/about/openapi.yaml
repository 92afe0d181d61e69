openapi: 3.1.0
info:
  title: Holdpoint
  version: set by the server
  description: >-
    An agent server whose pauses outlive the process. Every protocol is a view of the same threads, so a question
    raised through one can be answered through any.
  license: {name: MIT, identifier: MIT}
security: [{bearer: []}, {apiKey: []}, {}]
tags:
  - {name: runs, description: "Start a graph, follow it, and answer its questions."}
  - {name: schedules, description: "Runs that the server starts by itself, by the calendar or at an interval."}
  - {name: sessions, description: "The AAAS protocol: a conversation in turns, where the answer to a question is the next turn."}
  - {name: questions, description: "The inbox, and its audit trail."}
  - {name: responses, description: "OpenAI's Responses protocol. Each route is also under /v1 and /openai/v1."}
  - {name: chat, description: "OpenAI's chat completions. Each route is also under /v1 and /openai/v1."}
  - {name: a2a, description: "A2A 1.0 and 0.3, over JSON-RPC."}
  - {name: mcp, description: "MCP 2026-07-28, 2025-11-25 and 2025-06-18, over streamable HTTP. Each agent is a tool."}
  - {name: agui, description: "AG-UI 1.0, for CopilotKit and other front ends."}
  - {name: server, description: What this server is and runs.}

paths:
  /health:
    get:
      tags: [server]
      operationId: health
      security: []
      summary: Whether the process is alive
      responses:
        "200":
          description: It is, whatever the store's state.
          content: {application/json: {schema: {$ref: "#/components/schemas/Health"}}}
        default: {$ref: "#/components/responses/Refused"}
  /readiness:
    get:
      tags: [server]
      operationId: readiness
      security: []
      summary: Whether the server can take turns
      responses:
        "200":
          description: It can. The reply is a 503 while the store is down or the server is stopping, except when Foundry hosts it.
          content:
            application/json:
              schema: {type: object, required: [status], properties: {status: {const: ready}}}
        default: {$ref: "#/components/responses/Refused"}
  /metrics:
    get:
      tags: [server]
      operationId: metrics
      summary: This replica's metrics, for Prometheus
      responses:
        "200": {description: The metrics., content: {text/plain: {schema: {type: string}}}}
        default: {$ref: "#/components/responses/Refused"}
  /usage:
    get:
      tags: [server]
      operationId: list_usage
      summary: The caller's token totals, or for an admin every owner's
      parameters: [{$ref: "#/components/parameters/limit"}, {$ref: "#/components/parameters/after"}]
      responses:
        "200":
          description: A page of owners.
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Page"}]
                required: [data]
                properties:
                  data:
                    type: array
                    items:
                      type: object
                      required: [id, owner, since, usage, by_agent]
                      properties:
                        id: {$ref: "#/components/schemas/Id"}
                        owner: {type: string}
                        since: {$ref: "#/components/schemas/Time"}
                        usage: {$ref: "#/components/schemas/Usage"}
                        by_agent: {type: object, additionalProperties: {$ref: "#/components/schemas/Usage"}}
        default: {$ref: "#/components/responses/Refused"}
  /reindex:
    post:
      tags: [server]
      operationId: reindex
      summary: Have this replica read its documents again, as an admin
      responses:
        "200":
          description: How each source was read. After 25 s the status is `in_progress`, with no sources, and the reading goes on.
          content:
            application/json:
              schema:
                type: object
                required: [status, sources]
                properties:
                  status: {enum: [completed, in_progress]}
                  sources:
                    type: array
                    items:
                      type: object
                      required: [source, documents, changed, skipped, error]
                      properties:
                        source: {type: string}
                        documents: {type: integer}
                        changed: {type: integer}
                        skipped: {type: integer, description: The log names them.}
                        error: {type: [string, "null"], description: Why the source or the embedding model failed.}
        default: {$ref: "#/components/responses/Refused"}
  /watch:
    get:
      tags: [server]
      operationId: get_watch
      summary: What `serve --watch` has found in the agent and rules files, as an admin
      responses:
        "200":
          description: The mistakes in the files as they are now, and the version that is served of each agent.
          content:
            application/json:
              schema:
                type: object
                required: [watching, mistakes, versions]
                properties:
                  watching: {type: boolean}
                  mistakes: {type: array, items: {type: string}}
                  versions: {type: object, additionalProperties: {type: string}}
        default: {$ref: "#/components/responses/Refused"}
  /agents:
    get:
      tags: [server]
      operationId: list_agents
      summary: List the agents
      parameters: [{$ref: "#/components/parameters/limit"}, {$ref: "#/components/parameters/after"}]
      responses:
        "200":
          description: A page of agents.
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Page"}]
                required: [data]
                properties: {data: {type: array, items: {$ref: "#/components/schemas/Agent"}}}
        default: {$ref: "#/components/responses/Refused"}
  /agents/{id}:
    get:
      tags: [server]
      operationId: get_agent
      summary: An agent's inputs and graph
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200":
          description: The agent.
          content: {application/json: {schema: {$ref: "#/components/schemas/AgentGraph"}}}
        default: {$ref: "#/components/responses/Refused"}

  /runs:
    post:
      tags: [runs]
      operationId: start_run
      summary: Start a run
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}, {$ref: "#/components/parameters/wait"}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [graph_id, input]
              properties:
                graph_id: {type: string}
                input: {type: object, description: "The agent's declared inputs. Other keys are dropped."}
                metadata: {type: object, additionalProperties: true, description: Up to 32 values to find the run by.}
            example: {graph_id: support_agent, input: {user_name: Ada, message: Checkout is down for everyone}}
      responses:
        "200":
          description: The run is stored, and goes on by itself. With `wait`, the reply is its state.
          content:
            application/json:
              schema:
                anyOf:
                  - allOf: [{$ref: "#/components/schemas/Acknowledgement"}]
                    required: [thread_id, graph_id]
                    properties: {thread_id: {$ref: "#/components/schemas/Id"}, graph_id: {type: string}}
                  - {$ref: "#/components/schemas/RunState"}
        default: {$ref: "#/components/responses/Refused"}
    get:
      tags: [runs]
      operationId: list_runs
      summary: List runs, newest first
      parameters:
        - {name: status, in: query, schema: {$ref: "#/components/schemas/RunStatus"}}
        - {name: graph_id, in: query, schema: {type: string}}
        - {$ref: "#/components/parameters/metadata"}
        - {$ref: "#/components/parameters/owner"}
        - {$ref: "#/components/parameters/endUser"}
        - {$ref: "#/components/parameters/scheduleId"}
        - {$ref: "#/components/parameters/createdAfter"}
        - {$ref: "#/components/parameters/createdBefore"}
        - {$ref: "#/components/parameters/createdSince"}
        - {$ref: "#/components/parameters/createdUntil"}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
      responses:
        "200":
          description: A page of runs.
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Page"}]
                required: [data]
                properties: {data: {type: array, items: {$ref: "#/components/schemas/Run"}}}
        default: {$ref: "#/components/responses/Refused"}
  /runs/{id}:
    get:
      tags: [runs]
      operationId: get_run
      summary: A run, as a list shows it
      description: Whoever may answer one of its open questions can read this, its state and its history.
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200":
          description: The run.
          content: {application/json: {schema: {$ref: "#/components/schemas/Run"}}}
        default: {$ref: "#/components/responses/Refused"}
  /runs/{id}/state:
    get:
      tags: [runs]
      operationId: get_run_state
      summary: A run's status, state and open questions
      parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/wait"}]
      responses:
        "200":
          description: The run.
          content: {application/json: {schema: {$ref: "#/components/schemas/RunState"}}}
        default: {$ref: "#/components/responses/Refused"}
  /runs/{id}/stream:
    get:
      tags: [runs]
      operationId: stream_run
      summary: Follow the current turn, from its start
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {name: Last-Event-ID, in: header, description: Go on after this frame., schema: {type: integer, minimum: 0}}
      responses:
        "200":
          description: Server-sent events. The schema is that of each frame's data.
          content: {text/event-stream: {schema: {$ref: "#/components/schemas/RunEvent"}}}
        default: {$ref: "#/components/responses/Refused"}
  /runs/{id}/resume:
    post:
      tags: [runs]
      operationId: resume_run
      summary: Answer a paused run
      description: An answer that does not fit is a 422 and leaves the question open. A settled question is a 409.
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/idempotencyKey"}
        - {$ref: "#/components/parameters/wait"}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [resume_value]
              properties:
                resume_value: {description: "Text, one of the question's options, a boolean, or an object for a form or a state update."}
                comment: {type: string, maxLength: 10000}
                arguments: {type: object, additionalProperties: true, description: "With a yes to a tool call, the arguments to send instead."}
                question_id: {$ref: "#/components/schemas/Id"}
            example: {resume_value: "yes"}
      responses:
        "200":
          description: The answer is stored. With `wait`, the reply is the run's state.
          content:
            application/json:
              schema: {anyOf: [{$ref: "#/components/schemas/Acknowledgement"}, {$ref: "#/components/schemas/RunState"}]}
        default: {$ref: "#/components/responses/Refused"}
  /runs/{id}/cancel:
    post:
      tags: [runs]
      operationId: cancel_run
      summary: Cancel a running or paused run
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200": {$ref: "#/components/responses/Acknowledged"}
        default: {$ref: "#/components/responses/Refused"}
  /runs/{id}/signals/{name}:
    post:
      tags: [runs]
      operationId: signal_run
      summary: Send a signal to a run
      description: >-
        A signal that the run is not yet waiting for is kept. A body that the waiting node cannot read is a 422, and a run
        that has ended is a 409.
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {name: name, in: path, required: true, schema: {type: string, maxLength: 100}}
        - {$ref: "#/components/parameters/idempotencyKey"}
        - {$ref: "#/components/parameters/wait"}
      requestBody:
        content:
          application/json:
            schema: {description: "Any JSON value, of up to 256 KB. With no body, an empty object."}
            example: {depot: Leipzig}
      responses:
        "200":
          description: The signal is stored. With `wait`, or for a repeat, the reply is the run's state.
          content:
            application/json:
              schema: {anyOf: [{$ref: "#/components/schemas/Acknowledgement"}, {$ref: "#/components/schemas/RunState"}]}
        default: {$ref: "#/components/responses/Refused"}
  /runs/{id}/retry:
    post:
      tags: [runs]
      operationId: retry_run
      summary: Continue a failed run from its last good step
      parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/idempotencyKey"}]
      responses:
        "200": {$ref: "#/components/responses/Acknowledged"}
        default: {$ref: "#/components/responses/Refused"}
  /runs/{id}/history:
    get:
      tags: [runs]
      operationId: get_run_history
      summary: The steps that a run has finished, oldest first
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
      responses:
        "200":
          description: A page of steps.
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Page"}]
                required: [data]
                properties: {data: {type: array, items: {$ref: "#/components/schemas/Step"}}}
        default: {$ref: "#/components/responses/Refused"}
  /runs/{id}/activity:
    get:
      tags: [runs]
      operationId: get_run_activity
      summary: A run's failures and waits, oldest first, and with HOLDPOINT_WHOLE_PROMPTS its model and tool calls
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
      responses:
        "200":
          description: A page of activity.
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Page"}]
                required: [data]
                properties: {data: {type: array, items: {$ref: "#/components/schemas/Activity"}}}
        default: {$ref: "#/components/responses/Refused"}
  /runs/{id}/model_calls/{number}:
    get:
      tags: [runs]
      operationId: get_model_call
      summary: A model call's whole prompt and reply, with HOLDPOINT_WHOLE_PROMPTS
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {name: number, in: path, required: true, schema: {type: integer, minimum: 1}}
      responses:
        "200":
          description: The call.
          content: {application/json: {schema: {$ref: "#/components/schemas/ModelCall"}}}
        default: {$ref: "#/components/responses/Refused"}
  /runs/{id}/feedback:
    post:
      tags: [runs]
      operationId: add_feedback
      summary: Score a run
      parameters: [{$ref: "#/components/parameters/id"}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [score]
              properties:
                score: {type: number, minimum: 0, maximum: 1}
                comment: {type: string, maxLength: 10000}
                key: {type: string, maxLength: 200, default: user_feedback}
      responses:
        "200": {$ref: "#/components/responses/Acknowledged"}
        default: {$ref: "#/components/responses/Refused"}
    get:
      tags: [runs]
      operationId: list_feedback
      summary: A run's feedback, oldest first
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
      responses:
        "200":
          description: A page of feedback.
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Page"}]
                required: [data]
                properties: {data: {type: array, items: {$ref: "#/components/schemas/Feedback"}}}
        default: {$ref: "#/components/responses/Refused"}

  /schedules:
    post:
      tags: [schedules]
      operationId: create_schedule
      summary: Start a run at every tick of a cron expression or an interval
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [graph_id, input]
              additionalProperties: false
              properties:
                graph_id: {type: string}
                input: {type: object}
                metadata: {type: object, description: Each run's metadata.}
                cron: {type: string, description: Five fields. Give either this or `every`.}
                timezone: {type: string, description: For `cron`. UTC if it is left out.}
                every: {type: string, description: "A duration of at least a second, such as 15m or PT15M."}
            example:
              graph_id: assistant
              input: {message: "What is new today?"}
              cron: 30 8 * * MON-FRI
              timezone: Europe/Berlin
      responses:
        "200": {$ref: "#/components/responses/Schedule"}
        default: {$ref: "#/components/responses/Refused"}
    get:
      tags: [schedules]
      operationId: list_schedules
      summary: The caller's schedules, or for an admin everyone's, newest first
      parameters:
        - {name: graph_id, in: query, schema: {type: string}}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
      responses:
        "200":
          description: A page of schedules.
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Page"}]
                required: [data]
                properties: {data: {type: array, items: {$ref: "#/components/schemas/Schedule"}}}
        default: {$ref: "#/components/responses/Refused"}
  /schedules/{id}:
    get:
      tags: [schedules]
      operationId: get_schedule
      summary: A schedule, and what came of its last tick
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200": {$ref: "#/components/responses/Schedule"}
        default: {$ref: "#/components/responses/Refused"}
    delete:
      tags: [schedules]
      operationId: delete_schedule
      summary: Delete a schedule, and leave its runs
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200":
          description: It is gone.
          content:
            application/json:
              schema:
                type: object
                required: [id, schedule_id, deleted]
                properties:
                  id: {$ref: "#/components/schemas/Id"}
                  schedule_id: {$ref: "#/components/schemas/Id"}
                  deleted: {const: true}
        default: {$ref: "#/components/responses/Refused"}
  /schedules/{id}/pause:
    post:
      tags: [schedules]
      operationId: pause_schedule
      summary: Stop a schedule from ticking
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200": {$ref: "#/components/responses/Schedule"}
        default: {$ref: "#/components/responses/Refused"}
  /schedules/{id}/resume:
    post:
      tags: [schedules]
      operationId: resume_schedule
      summary: Go on from the next tick
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200": {$ref: "#/components/responses/Schedule"}
        default: {$ref: "#/components/responses/Refused"}
  /sessions:
    post:
      tags: [sessions]
      operationId: create_session
      summary: Open a session
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                graph_id: {type: string, default: support_agent}
                metadata: {type: object, description: "Those of its keys that the agent declares are inputs of every run."}
            example: {graph_id: support_agent, metadata: {user_name: Ada}}
      responses:
        "200":
          description: The session.
          content: {application/json: {schema: {$ref: "#/components/schemas/Session"}}}
        default: {$ref: "#/components/responses/Refused"}
    get:
      tags: [sessions]
      operationId: list_sessions
      summary: List the caller's sessions, newest first
      parameters:
        - {name: graph_id, in: query, schema: {type: string}}
        - {name: q, in: query, schema: {type: string}, description: "Words that must all occur in its messages, in any letter case."}
        - {name: order_by, in: query, schema: {enum: [created_at, last_used_at], default: created_at}}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
      responses:
        "200":
          description: A page of sessions.
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Page"}]
                required: [data]
                properties:
                  data:
                    type: array
                    items:
                      allOf: [{$ref: "#/components/schemas/Session"}]
                      required: [created_at, last_used_at, title]
                      properties:
                        last_used_at: {$ref: "#/components/schemas/Time"}
                        created_at: {$ref: "#/components/schemas/Time"}
                        title: {type: string, description: The start of its first message.}
        default: {$ref: "#/components/responses/Refused"}
  /sessions/{id}:
    get:
      tags: [sessions]
      operationId: get_session
      summary: A session and its turns, oldest first
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {name: include, in: query, schema: {enum: [actions]}, description: Adds `actions` to each turn.}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
      responses:
        "200":
          description: The session, with a page of turns.
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Session"}, {$ref: "#/components/schemas/Page"}]
                required: [created_at, metadata, turns]
                properties:
                  created_at: {$ref: "#/components/schemas/Time"}
                  metadata: {type: object, additionalProperties: true}
                  turns: {type: array, items: {$ref: "#/components/schemas/Turn"}}
        default: {$ref: "#/components/responses/Refused"}
    delete:
      tags: [sessions]
      operationId: delete_session
      summary: Delete a session and its runs
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200":
          description: It is gone.
          content:
            application/json:
              schema: {type: object, required: [deleted], properties: {deleted: {const: true}}}
        default: {$ref: "#/components/responses/Refused"}
  /sessions/{id}/turns:
    post:
      tags: [sessions]
      operationId: create_turn
      summary: Send a message
      description: It answers the open question if there is one, and starts a run if not. A busy session is a 409.
      parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/idempotencyKey"}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [input]
              properties:
                input:
                  description: The first user item's content is the message. Plain text works too.
                  type: [array, string]
                  items:
                    type: object
                    required: [content]
                    properties: {role: {type: string}, content: {type: [string, array]}}
                question_id: {$ref: "#/components/schemas/Id"}
                metadata: {type: object, description: "Inputs for the run that this message starts, over the session's."}
                after: {type: string, description: "The last turn that the caller has seen, so that it is not told of it again."}
            example: {input: [{role: user, content: Checkout is down for everyone}]}
      responses:
        "200":
          description: The turn is stored. Poll it until its status changes.
          content: {application/json: {schema: {$ref: "#/components/schemas/Turn"}}}
        default: {$ref: "#/components/responses/Refused"}
  /sessions/{id}/turns/{turn_id}:
    get:
      tags: [sessions]
      operationId: get_turn
      summary: Poll a turn
      description: An older turn of a run shows that run's latest turn.
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {name: turn_id, in: path, required: true, schema: {type: string}}
      responses:
        "200":
          description: The turn. A pause is `completed` with an `interrupt_type`.
          content: {application/json: {schema: {$ref: "#/components/schemas/Turn"}}}
        default: {$ref: "#/components/responses/Refused"}

  /owners/{owner}:
    delete:
      tags: [server]
      operationId: erase_owner
      summary: Erase an owner's threads, schedules and words, as an admin
      description: "It can be repeated, and an owner with nothing stored is no error. The audit log keeps who decided what."
      parameters:
        - {name: owner, in: path, required: true, description: "As runs show it, or `anonymous` for null.", schema: {type: string}}
        - {name: end_user, in: query, description: "Only this end user of the owner. Without it, all of them.", schema: {type: string}}
      responses:
        "200":
          description: What this request erased.
          content:
            application/json:
              schema:
                type: object
                required: [owner, end_user, deleted, threads, schedules, audit_entries, unreadable_threads]
                properties:
                  owner: {type: string}
                  end_user: {type: [string, "null"]}
                  deleted: {const: true}
                  threads: {type: integer}
                  schedules: {type: integer}
                  audit_entries: {type: integer, description: Entries of the log that lost their words.}
                  unreadable_threads: {type: integer, description: "Threads that were left, since they are damaged or in a newer format, and may be anyone's."}
        default: {$ref: "#/components/responses/Refused"}

  /audit:
    get:
      tags: [questions]
      operationId: list_audit_entries
      summary: Read or export the audit log, as an admin
      parameters:
        - {name: run_id, in: query, schema: {$ref: "#/components/schemas/Id"}}
        - {name: actor, in: query, description: "A name or a principal, in any letter case.", schema: {type: string}}
        - {name: agent, in: query, schema: {type: string}}
        - {name: graph_id, in: query, description: Another name for `agent`., schema: {type: string}}
        - {name: type, in: query, schema: {$ref: "#/components/schemas/AuditType"}}
        - {name: since, in: query, description: "Inclusive. Also named `from`.", schema: {$ref: "#/components/schemas/Time"}}
        - {name: until, in: query, description: "Exclusive. Also named `to`.", schema: {$ref: "#/components/schemas/Time"}}
        - name: format
          in: query
          description: "`jsonl` and `csv` stream every entry that matches, oldest first, whatever the limit."
          schema: {enum: [json, jsonl, csv], default: json}
        - {name: order, in: query, schema: {enum: [asc, desc], default: asc}}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
      responses:
        "200":
          description: A page of entries, or an export. Each line of JSONL is an entry with one more field, `export`.
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Page"}]
                required: [data]
                properties: {data: {type: array, items: {$ref: "#/components/schemas/AuditEntry"}}}
            application/x-ndjson: {schema: {type: string}}
            text/csv: {schema: {type: string}}
        default: {$ref: "#/components/responses/Refused"}
  /questions:
    get:
      tags: [questions]
      operationId: list_questions
      summary: List the caller's questions and those that a rule gives them, or for an approver everyone's
      parameters:
        - {name: status, in: query, schema: {enum: [open, answered, expired, cancelled, superseded]}}
        - {name: agent, in: query, schema: {type: string}}
        - {name: graph_id, in: query, description: Another name for `agent`., schema: {type: string}}
        - {name: type, in: query, schema: {type: string}}
        - {$ref: "#/components/parameters/metadata"}
        - {$ref: "#/components/parameters/owner"}
        - {$ref: "#/components/parameters/endUser"}
        - {$ref: "#/components/parameters/scheduleId"}
        - {$ref: "#/components/parameters/createdAfter"}
        - {$ref: "#/components/parameters/createdBefore"}
        - {$ref: "#/components/parameters/createdSince"}
        - {$ref: "#/components/parameters/createdUntil"}
        - {name: q, in: query, description: "Words that must all occur in the question, in any letter case.", schema: {type: string, maxLength: 500}}
        - {name: requester, in: query, description: Part of the requester's name or principal., schema: {type: string, maxLength: 500}}
        - {name: may_answer, in: query, schema: {type: boolean}}
        - {name: order, in: query, schema: {enum: [asc, desc], default: asc}}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
      responses:
        "200":
          description: A page of questions.
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Page"}]
                required: [data]
                properties: {data: {type: array, items: {$ref: "#/components/schemas/Question"}}}
        default: {$ref: "#/components/responses/Refused"}
  /questions/count:
    get:
      tags: [questions]
      operationId: count_questions
      summary: Count the questions that the list has under the same filters
      parameters:
        - {name: status, in: query, schema: {enum: [open, answered, expired, cancelled, superseded]}}
        - {name: agent, in: query, schema: {type: string}}
        - {name: graph_id, in: query, description: Another name for `agent`., schema: {type: string}}
        - {name: type, in: query, schema: {type: string}}
        - {$ref: "#/components/parameters/metadata"}
        - {$ref: "#/components/parameters/owner"}
        - {$ref: "#/components/parameters/endUser"}
        - {$ref: "#/components/parameters/scheduleId"}
        - {$ref: "#/components/parameters/createdAfter"}
        - {$ref: "#/components/parameters/createdBefore"}
        - {$ref: "#/components/parameters/createdSince"}
        - {$ref: "#/components/parameters/createdUntil"}
        - {name: q, in: query, description: "Words that must all occur in the question, in any letter case.", schema: {type: string, maxLength: 500}}
        - {name: requester, in: query, description: Part of the requester's name or principal., schema: {type: string, maxLength: 500}}
        - {name: may_answer, in: query, schema: {type: boolean}}
      responses:
        "200":
          description: The count.
          content:
            application/json:
              schema:
                type: object
                required: [count, types]
                properties:
                  count: {type: integer}
                  types: {type: array, items: {type: string}, description: "The types of the caller's questions with this status, whatever the other filters."}
        default: {$ref: "#/components/responses/Refused"}
  /questions/{id}:
    get:
      tags: [questions]
      operationId: get_question
      summary: Read a question
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200": {$ref: "#/components/responses/Question"}
        default: {$ref: "#/components/responses/Refused"}
  /questions/{id}/context:
    get:
      tags: [questions]
      operationId: get_question_context
      summary: Who asked, the conversation, and what the agent had done
      description: For the owner, admins, those who may answer it now, and those who did. Nothing after the answer is in it.
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200":
          description: What led to the question. Each list is oldest first.
          content: {application/json: {schema: {$ref: "#/components/schemas/QuestionContext"}}}
        default: {$ref: "#/components/responses/Refused"}
  /questions/{id}/answer:
    post:
      tags: [questions]
      operationId: answer_question
      summary: Answer a question, which is one vote if its rule needs several
      description: A second vote by one person is a 409. An edit supersedes the question, and `replaced_by` names the new one.
      parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/idempotencyKey"}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [value]
              properties:
                value: {}
                comment: {type: string, maxLength: 10000}
                arguments: {type: object, additionalProperties: true, description: "With a yes to a tool call, the arguments to send instead."}
            example: {value: "yes", comment: Checked with the on-call engineer}
      responses:
        "200": {$ref: "#/components/responses/Question"}
        default: {$ref: "#/components/responses/Refused"}

  /responses:
    get:
      tags: [responses]
      operationId: open_response_socket
      summary: Open a WebSocket that creates responses
      description: >-
        Send `{"type": "response.create", ...}` with the fields of the POST. Each gets the events of a streamed response,
        one in each frame, or one `SocketError`.
      responses:
        "101": {description: The socket is open.}
        default: {$ref: "#/components/responses/OpenAiRefused"}
    post:
      tags: [responses]
      operationId: create_response
      summary: Start a turn, or answer a question
      parameters:
        - {$ref: "#/components/parameters/idempotencyKey"}
        - {name: x-agent-response-id, in: header, description: The id to give the response., schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              description: OpenAI's request, with Foundry's fields. Unknown ones are ignored.
              properties:
                model: {type: string, description: "An agent's name. Any other name gets the default agent."}
                agent_reference: {type: object, properties: {name: {type: string}}}
                input: {type: [string, array]}
                structured_inputs: {type: object}
                instructions: {type: string}
                conversation: {type: [string, object]}
                previous_response_id: {type: string}
                stream: {type: boolean, default: false}
                background: {type: boolean, default: false}
                store: {type: boolean, default: true}
                tools: {type: array}
                metadata: {type: object}
            example: {model: support_agent, input: Checkout is down for everyone}
      responses:
        "200": {$ref: "#/components/responses/ResponseOrEvents"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
  /responses/compact:
    post:
      tags: [responses]
      operationId: compact_responses
      summary: Shorten a history, to send back as `input`
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [model]
              properties:
                model: {type: string}
                input: {type: [string, array]}
                previous_response_id: {type: string}
                instructions: {type: string, description: For the model that writes the summary.}
            example: {model: assistant, input: The launch is on Tuesday.}
      responses:
        "200":
          description: The user's messages, and then one `compaction` item.
          content:
            application/json:
              schema:
                type: object
                required: [id, object, created_at, output, usage]
                properties:
                  id: {type: string}
                  object: {const: response.compaction}
                  created_at: {type: integer}
                  output: {type: array, items: {type: object, required: [type, id]}}
                  usage: {$ref: "#/components/schemas/Response/properties/usage"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
  /responses/{id}:
    get:
      tags: [responses]
      operationId: get_response
      summary: Read a response, or replay a background stream
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {name: stream, in: query, schema: {type: boolean}}
        - {name: starting_after, in: query, schema: {type: integer}}
      responses:
        "200": {$ref: "#/components/responses/ResponseOrEvents"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
    delete:
      tags: [responses]
      operationId: delete_response
      summary: Delete a response that has ended
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200": {$ref: "#/components/responses/Deleted"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
  /responses/{id}/cancel:
    post:
      tags: [responses]
      operationId: cancel_response
      summary: Cancel a background response
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200":
          description: The response, with the text that it had written.
          content: {application/json: {schema: {$ref: "#/components/schemas/Response"}}}
        default: {$ref: "#/components/responses/OpenAiRefused"}
  /responses/{id}/input_items:
    get:
      tags: [responses]
      operationId: list_input_items
      summary: What a response was given, history included
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
        - {$ref: "#/components/parameters/before"}
        - {$ref: "#/components/parameters/order"}
      responses:
        "200": {$ref: "#/components/responses/Items"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
  /conversations:
    post:
      tags: [responses]
      operationId: create_conversation
      summary: Open a conversation
      requestBody:
        content: {application/json: {schema: {type: object, properties: {metadata: {type: object}, items: {type: array}}}}}
      responses:
        "200": {$ref: "#/components/responses/Conversation"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
  /conversations/{id}:
    get:
      tags: [responses]
      operationId: get_conversation
      summary: Read a conversation
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200": {$ref: "#/components/responses/Conversation"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
    post:
      tags: [responses]
      operationId: update_conversation
      summary: Replace a conversation's metadata
      parameters: [{$ref: "#/components/parameters/id"}]
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, properties: {metadata: {type: object}}}}}
      responses:
        "200": {$ref: "#/components/responses/Conversation"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
    delete:
      tags: [responses]
      operationId: delete_conversation
      summary: Delete a conversation with its responses
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200": {$ref: "#/components/responses/Deleted"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
  /conversations/{id}/items:
    get:
      tags: [responses]
      operationId: list_items
      summary: A conversation's items
      parameters:
        - {$ref: "#/components/parameters/id"}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
        - {$ref: "#/components/parameters/before"}
        - {$ref: "#/components/parameters/order"}
      responses:
        "200": {$ref: "#/components/responses/Items"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
    post:
      tags: [responses]
      operationId: add_items
      summary: Add items without starting a turn
      parameters: [{$ref: "#/components/parameters/id"}]
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, required: [items], properties: {items: {type: array}}}}}
      responses:
        "200": {$ref: "#/components/responses/Items"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
  /conversations/{id}/items/{item_id}:
    get:
      tags: [responses]
      operationId: get_item
      summary: Read an item
      parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/itemId"}]
      responses:
        "200":
          description: The item.
          content: {application/json: {schema: {$ref: "#/components/schemas/Item"}}}
        default: {$ref: "#/components/responses/OpenAiRefused"}
    delete:
      tags: [responses]
      operationId: delete_item
      summary: Take an item out of an idle conversation
      parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/itemId"}]
      responses:
        "200": {$ref: "#/components/responses/Conversation"}
        default: {$ref: "#/components/responses/OpenAiRefused"}

  /chat/completions:
    post:
      tags: [chat]
      operationId: create_chat_completion
      summary: Send a whole history, and get the agent's next message
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [messages]
              properties: {model: {type: string}, messages: {type: array}, stream: {type: boolean}, tools: {type: array}}
            example: {model: support_agent, messages: [{role: user, content: Checkout is down for everyone}]}
      responses:
        "200":
          description: The completion, or its chunks and then `[DONE]`.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Completion"}}
            text/event-stream:
              schema:
                anyOf:
                  - {$ref: "#/components/schemas/Completion"}
                  - {$ref: "#/components/schemas/OpenAiError"}
                  - {const: "[DONE]"}
        default: {$ref: "#/components/responses/OpenAiRefused"}
  /models:
    get:
      tags: [chat]
      operationId: list_models
      summary: The agents, as models
      responses:
        "200":
          description: All of them.
          content:
            application/json:
              schema:
                type: object
                required: [object, data]
                properties: {object: {const: list}, data: {type: array, items: {$ref: "#/components/schemas/Model"}}}
        default: {$ref: "#/components/responses/OpenAiRefused"}
  /models/{id}:
    get:
      tags: [chat]
      operationId: get_model
      summary: One agent, as a model
      parameters: [{$ref: "#/components/parameters/id"}]
      responses:
        "200":
          description: The agent.
          content: {application/json: {schema: {$ref: "#/components/schemas/Model"}}}
        default: {$ref: "#/components/responses/OpenAiRefused"}

  /mcp:
    post:
      tags: [mcp]
      operationId: send_mcp_message
      summary: Send one JSON-RPC message
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [jsonrpc]}
            example:
              jsonrpc: "2.0"
              id: 1
              method: tools/call
              params: {name: support_agent, arguments: {message: Checkout is down for everyone}}
      responses:
        "200": {$ref: "#/components/responses/Mcp"}
        "202": {description: "A notification, or the response to an elicitation, was taken."}
        default: {$ref: "#/components/responses/Mcp"}
    get:
      tags: [mcp]
      operationId: resume_mcp_stream
      summary: Resume the stream of a tool call, in the versions of 2025
      parameters:
        - {name: Last-Event-ID, in: header, description: "Without it, the reply is a 405.", schema: {type: string}}
      responses:
        "200": {$ref: "#/components/responses/Mcp"}
        default: {$ref: "#/components/responses/Mcp"}
  /.well-known/oauth-protected-resource/mcp:
    get:
      tags: [mcp]
      operationId: mcp_resource_metadata
      security: []
      summary: Where an MCP client gets a token (RFC 9728)
      responses:
        "200":
          description: The metadata. The reply is a 404 unless HOLDPOINT_JWT_ISSUER is set.
          content:
            application/json:
              schema:
                type: object
                required: [resource, authorization_servers]
                properties:
                  resource: {type: string}
                  resource_name: {type: string}
                  authorization_servers: {type: array, items: {type: string}}
                  bearer_methods_supported: {type: array, items: {type: string}}
        default: {$ref: "#/components/responses/Refused"}
  /agui/{agent}:
    post:
      tags: [agui]
      operationId: run_agent
      summary: Start or resume a run, and stream it as AG-UI events
      description: An answer to a settled question runs nothing, and gets the run's outcome. `state` is ignored.
      parameters: [{$ref: "#/components/parameters/agent"}, {$ref: "#/components/parameters/idempotencyKey"}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [threadId, runId, messages]
              properties:
                threadId: {type: string, maxLength: 256}
                runId: {type: string, maxLength: 256}
                messages: {type: array, items: {type: object, required: [role]}}
                tools: {type: array, items: {type: object, required: [name]}}
                context: {type: array, items: {type: object, required: [description, value]}}
                forwardedProps: {description: "Its `inputs` fills the agent's inputs, and its `metadata` is the run's."}
                resume:
                  type: array
                  maxItems: 256
                  items:
                    type: object
                    required: [interruptId, status]
                    properties: {interruptId: {type: string}, status: {enum: [resolved, cancelled]}, payload: {}}
            example: {threadId: "1", runId: "1", messages: [{id: "1", role: user, content: Checkout is down for everyone}]}
      responses:
        "200":
          description: Server-sent events. The schema is that of each frame's data, whose other fields AG-UI defines.
          content:
            text/event-stream:
              schema:
                type: object
                required: [type]
                additionalProperties: true
                properties:
                  type:
                    enum: [RUN_STARTED, RUN_FINISHED, RUN_ERROR, STEP_STARTED, STEP_FINISHED, TEXT_MESSAGE_START,
                      TEXT_MESSAGE_CONTENT, TEXT_MESSAGE_END, TOOL_CALL_START, TOOL_CALL_ARGS, TOOL_CALL_END,
                      TOOL_CALL_RESULT, STATE_SNAPSHOT, MESSAGES_SNAPSHOT, CUSTOM]
        default: {$ref: "#/components/responses/Refused"}

  /.well-known/agent-card.json:
    get:
      tags: [a2a]
      operationId: get_card
      security: []
      summary: The default agent's card
      responses:
        "200": {$ref: "#/components/responses/Card"}
        "304": {description: The card still has the ETag in If-None-Match.}
        default: {$ref: "#/components/responses/Rpc"}
  /a2a/.well-known/agent-card.json:
    get:
      tags: [a2a]
      operationId: get_card_under_a2a
      security: []
      summary: The same, for clients that were given the endpoint
      responses:
        "200": {$ref: "#/components/responses/Card"}
        "304": {description: The card still has the ETag in If-None-Match.}
        default: {$ref: "#/components/responses/Rpc"}
  /a2a/{agent}/.well-known/agent-card.json:
    get:
      tags: [a2a]
      operationId: get_agent_card
      security: []
      summary: One agent's card
      parameters: [{$ref: "#/components/parameters/agent"}]
      responses:
        "200": {$ref: "#/components/responses/Card"}
        "304": {description: The card still has the ETag in If-None-Match.}
        default: {$ref: "#/components/responses/Rpc"}
  /a2a:
    post:
      tags: [a2a]
      operationId: call_default_agent
      summary: Call the default agent
      requestBody: {$ref: "#/components/requestBodies/Rpc"}
      responses:
        "200": {$ref: "#/components/responses/Rpc"}
        default: {$ref: "#/components/responses/Rpc"}
  /a2a/{agent}:
    post:
      tags: [a2a]
      operationId: call_agent
      summary: Call one agent
      parameters: [{$ref: "#/components/parameters/agent"}]
      requestBody: {$ref: "#/components/requestBodies/Rpc"}
      responses:
        "200": {$ref: "#/components/responses/Rpc"}
        default: {$ref: "#/components/responses/Rpc"}

components:
  requestBodies:
    Rpc:
      required: true
      content:
        application/json:
          schema: {type: object, required: [jsonrpc, method]}
          example:
            jsonrpc: "2.0"
            id: 1
            method: SendMessage
            params: {message: {messageId: "1", role: ROLE_USER, parts: [{text: Checkout is down for everyone}]}}
  securitySchemes:
    bearer: {type: http, scheme: bearer, description: An API key or a JWT.}
    apiKey: {type: apiKey, in: header, name: api-key}
  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 100, default: 20}}
    after: {name: after, in: query, description: The last_id of the page before., schema: {type: string}}
    before: {name: before, in: query, schema: {type: string}}
    metadata:
      name: metadata.KEY
      in: query
      description: Put a key of the run's metadata in place of KEY. The value must match exactly, and several filters must all match.
      schema: {type: string}
    owner: {name: owner, in: query, description: "As runs show it, or `anonymous` for null.", schema: {type: string}}
    endUser: {name: end_user, in: query, description: "An end user of `owner`, which is the caller unless given.", schema: {type: string}}
    scheduleId: {name: schedule_id, in: query, schema: {type: string}}
    createdAfter: {name: created_after, in: query, description: Exclusive., schema: {type: string, format: date-time}}
    createdBefore: {name: created_before, in: query, description: Exclusive., schema: {type: string, format: date-time}}
    createdSince: {name: since, in: query, description: Inclusive., schema: {type: string, format: date-time}}
    createdUntil: {name: until, in: query, description: Exclusive., schema: {type: string, format: date-time}}
    order: {name: order, in: query, schema: {enum: [asc, desc], default: desc}}
    agent: {name: agent, in: path, required: true, schema: {type: string}}
    wait:
      name: wait
      in: query
      description: Seconds to wait for the run to pause or end. More than 200 counts as 200.
      schema: {type: number, minimum: 0}
    itemId: {name: item_id, in: path, required: true, schema: {type: string}}
    idempotencyKey:
      name: Idempotency-Key
      in: header
      description: The same key and body give the same result. Another body is a 409.
      schema: {type: string, maxLength: 255}
  responses:
    Question:
      description: The question.
      content: {application/json: {schema: {$ref: "#/components/schemas/Question"}}}
    Schedule:
      description: The schedule.
      content: {application/json: {schema: {$ref: "#/components/schemas/Schedule"}}}
    Card:
      description: An A2A agent card.
      content: {application/json: {schema: {type: object, required: [name, supportedInterfaces, capabilities, skills]}}}
    Rpc:
      description: A JSON-RPC reply, or a stream of them. A method's own errors have the status 200.
      content:
        application/json: {schema: {type: object, required: [jsonrpc, id]}}
        text/event-stream: {schema: {type: object, required: [jsonrpc, id]}}
    Mcp:
      description: A JSON-RPC response. A call of an agent streams its progress and its elicitations first.
      content:
        application/json: {schema: {type: object, required: [jsonrpc, id]}}
        text/event-stream: {schema: {type: object, required: [jsonrpc]}}
    Acknowledged:
      description: The change is stored.
      content: {application/json: {schema: {$ref: "#/components/schemas/Acknowledgement"}}}
    Refused:
      description: >-
        400 unknown agent, 401 not signed in, 403 not allowed, 404 not found, 409 wrong moment, 413 too large,
        422 wrong value, 429 too many turns, 503 try again.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    ResponseOrEvents:
      description: The response, or its events if `stream` is true. A pause is `completed`, with `pending_questions`.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Response"}}
        text/event-stream: {schema: {$ref: "#/components/schemas/ResponseEvent"}}
    Items:
      description: A page of items.
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Page"}]
            required: [object, data, first_id]
            properties:
              object: {const: list}
              data: {type: array, items: {$ref: "#/components/schemas/Item"}}
              first_id: {type: [string, "null"]}
    Conversation:
      description: The conversation.
      content:
        application/json:
          schema:
            type: object
            required: [id, object, created_at, metadata]
            properties: {id: {type: string}, object: {const: conversation}, created_at: {type: integer}, metadata: {type: object}}
    Deleted:
      description: It is gone.
      content:
        application/json:
          schema:
            type: object
            required: [id, object, deleted]
            properties: {id: {type: string}, object: {enum: [response.deleted, conversation.deleted]}, deleted: {const: true}}
    OpenAiRefused:
      description: >-
        400 wrong or unsupported value, 401 not signed in, 403 not allowed, 404 not found, 409 wrong moment,
        413 too large, 429 too many turns, 502 the run failed (chat completions), 503 try again.
      content: {application/json: {schema: {$ref: "#/components/schemas/OpenAiError"}}}
  schemas:
    Id: {type: string, format: uuid}
    Time: {type: string, format: date-time}
    RunStatus: {enum: [running, interrupted, waiting, complete, error, cancelled]}
    Page:
      type: object
      required: [has_more, last_id]
      properties: {has_more: {type: boolean}, last_id: {type: [string, "null"]}}
    Schedule:
      type: object
      required: [id, schedule_id, graph_id, owner, status, paused, created_at, next_run_at, last_run_id, last_tick, input, metadata]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        schedule_id: {$ref: "#/components/schemas/Id"}
        graph_id: {type: string}
        owner: {type: [string, "null"]}
        end_user: {type: [string, "null"]}
        declared_as: {type: [string, "null"], description: "Its name, if its agent's file declares it."}
        cron: {type: [string, "null"]}
        timezone: {type: [string, "null"]}
        every: {type: [string, "null"]}
        status: {enum: [active, paused]}
        paused: {type: boolean}
        created_at: {$ref: "#/components/schemas/Time"}
        next_run_at: {type: [string, "null"], description: Null while it is paused.}
        last_run_id: {type: [string, "null"]}
        last_run_at: {type: [string, "null"]}
        last_tick:
          type: [object, "null"]
          required: [at, outcome, code, message]
          properties:
            at: {$ref: "#/components/schemas/Time"}
            outcome: {enum: [started, skipped, delayed, failed]}
            code: {type: [string, "null"]}
            message: {type: [string, "null"], description: Why no run started.}
        input: {type: object}
        metadata: {type: object}
    Error:
      type: object
      required: [detail]
      properties:
        code: {type: string}
        detail:
          description: Text, or for a 422 a list that locates the fault.
          type: [string, array]
          items:
            type: object
            required: [type, loc, msg, input]
            properties: {type: {type: string}, loc: {type: array}, msg: {type: string}, input: {}}
    Health:
      type: object
      required: [status, version, store, model, graphs]
      properties:
        status: {const: ok}
        version: {type: string}
        store: {enum: [sqlite, redis]}
        model: {type: string, description: "The model's name, or offline."}
        graphs: {type: array, items: {type: string}}
    Agent:
      type: object
      required: [id, version, description, examples, input_schema]
      properties:
        examples: {type: array, items: {type: string}, description: Chat messages to try.}
        id: {type: string}
        version: {type: string}
        description: {type: string}
        input_schema: {type: object, additionalProperties: true}
    AgentGraph:
      allOf: [{$ref: "#/components/schemas/Agent"}]
      required: [nodes, edges, mermaid]
      properties:
        nodes: {type: array, items: {type: string}}
        edges:
          type: array
          items:
            type: object
            required: [from, to, when]
            properties: {from: {type: string}, to: {type: string}, when: {type: [string, "null"]}}
        mermaid: {type: string}
    Acknowledgement:
      type: object
      required: [run_id, status]
      properties:
        run_id: {$ref: "#/components/schemas/Id"}
        status: {enum: [running, interrupted, waiting, cancelled, feedback_recorded], description: "Still paused after a vote that was not yet enough, or a signal that was kept."}
    Usage:
      type: object
      required: [input_tokens, output_tokens, total_tokens]
      properties: {input_tokens: {type: integer}, output_tokens: {type: integer}, total_tokens: {type: integer}}
    Run:
      type: object
      required: [id, run_id, thread_id, graph_id, owner, agent_version, status, created_at, updated_at, usage, error]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        run_id: {$ref: "#/components/schemas/Id"}
        thread_id: {$ref: "#/components/schemas/Id"}
        graph_id: {type: string}
        owner: {type: [string, "null"]}
        end_user: {type: [string, "null"], description: The x-agent-user-id that the owner sent.}
        schedule_id: {type: [string, "null"], description: The schedule that started it.}
        metadata: {type: object, additionalProperties: true}
        agent_version: {type: string}
        status: {$ref: "#/components/schemas/RunStatus"}
        waits: {$ref: "#/components/schemas/Waits"}
        created_at: {$ref: "#/components/schemas/Time"}
        updated_at: {$ref: "#/components/schemas/Time"}
        usage: {$ref: "#/components/schemas/Usage"}
        error:
          type: [object, "null"]
          required: [code, message]
          properties: {code: {type: string}, message: {type: string}}
    RunState:
      allOf: [{$ref: "#/components/schemas/Run"}]
      required: [interrupt_payload, question_id, questions, state_values, next_nodes, output]
      properties:
        interrupt_payload: {type: [object, "null"], additionalProperties: true, description: Null unless paused.}
        question_id: {type: [string, "null"], description: The first open question.}
        questions: {type: array, items: {$ref: "#/components/schemas/Question"}}
        may_manage: {type: boolean, description: Whether the caller may cancel or retry the run.}
        kept_signals:
          type: array
          description: The signals that the run has received and no wait has taken.
          items:
            type: object
            required: [name, received_at]
            properties: {name: {type: string}, received_at: {$ref: "#/components/schemas/Time"}}
        state_values: {type: object, additionalProperties: true}
        next_nodes: {type: array, items: {type: string}}
        output: {type: string, description: What the run has said.}
        sources: {$ref: "#/components/schemas/Sources"}
        cards: {$ref: "#/components/schemas/Cards"}
    CallSummary:
      type: object
      properties:
        node: {type: string}
        step: {type: string}
        at: {$ref: "#/components/schemas/Time"}
        duration_ms: {type: integer}
        usage: {$ref: "#/components/schemas/Usage"}
        error: {type: [object, "null"], properties: {code: {type: string}, message: {type: string}}}
    Activity:
      allOf: [{$ref: "#/components/schemas/CallSummary"}]
      required: [id, type, after_step]
      properties:
        id: {type: string}
        type: {enum: [model_call, tool_call, error, wait]}
        after_step: {type: integer, description: How many steps had finished before it.}
        number: {type: integer, description: A model call's number.}
        server_label: {type: string}
        name: {type: string}
        arguments: {type: string}
        result: {type: string}
        failed: {type: boolean}
        waits: {$ref: "#/components/schemas/Waits"}
    ModelCall:
      allOf: [{$ref: "#/components/schemas/CallSummary"}]
      required: [prompt, options, reply, images, changed]
      properties:
        prompt: {type: array, items: {$ref: "#/components/schemas/CallMessage"}}
        options: {type: [object, "null"], additionalProperties: true, description: "The tools, format and sampling that the agent asked for."}
        reply: {anyOf: [{$ref: "#/components/schemas/CallMessage"}, {type: "null"}]}
        images: {type: integer, description: How many images the prompt had. They are not kept.}
        changed: {type: boolean, description: Whether one of its messages has been deleted or edited since.}
    CallMessage:
      type: object
      required: [role, content, tool_calls]
      properties:
        role: {enum: [system, user, assistant, tool, summary]}
        content: {type: string}
        tool_call_id: {type: string}
        tool_calls:
          type: array
          items: {type: object, properties: {id: {type: string}, name: {type: string}, arguments: {type: string}}}
    Waits:
      type: array
      description: The timers and signals that a paused run waits for.
      items:
        type: object
        required: [kind, name, until]
        properties:
          kind: {enum: [timer, signal]}
          name: {type: string}
          until: {$ref: "#/components/schemas/Time"}
          problem: {type: string, description: "Why an earlier signal of this name was set aside."}
    Sources:
      type: array
      description: What each reference such as [1] in the text stands for.
      items:
        type: object
        required: [number, title, url]
        properties: {number: {type: integer}, title: {type: string}, url: {type: string}}
    Cards:
      type: array
      description: Entities that a tool surfaced and the model chose to show.
      items:
        type: object
        required: [type, id, data]
        properties: {type: {type: string}, id: {type: string}, data: {type: object, additionalProperties: true}}
    AuditType:
      enum: [question.opened, question.voted, question.escalated, question.closed, action.completed, action.failed,
             run.cancelled, thread.deleted, owner.erased]
    AuditEntry:
      type: object
      required: [id, seq, type, at, actor, actor_id, run_id, agent, owner, question_id, question_type, rule, prompt, payload,
                 value, comment, status, action, result, erased, salt, words_hash, prev_hash, hash]
      properties:
        id: {type: string, description: "`seq` as text."}
        seq: {type: integer, description: "Its place in the chain, from 1."}
        type: {$ref: "#/components/schemas/AuditType"}
        at: {$ref: "#/components/schemas/Time"}
        actor: {type: [string, "null"], description: "A name. Null if nobody who had signed in did it."}
        actor_id: {type: [string, "null"], description: The actor's principal.}
        run_id: {type: [string, "null"], format: uuid, description: "Null for `owner.erased`, as are the agent and the question."}
        agent: {type: [string, "null"]}
        owner: {type: [string, "null"]}
        question_id: {type: [string, "null"], format: uuid}
        question_type: {type: [string, "null"]}
        rule: {type: [string, "null"]}
        prompt: {type: [string, "null"]}
        payload: {type: [object, "null"], additionalProperties: true}
        value: {description: "A vote, an answer or an edit."}
        comment: {type: [string, "null"]}
        status: {type: [string, "null"], description: How the question closed.}
        action: {type: [string, "null"], description: The tool or effect that ran.}
        result: {type: [string, "null"], description: "The start of what a tool returned, or why an action failed."}
        erased: {type: boolean, description: "If true, actor, prompt, payload, value, comment, result and salt are null."}
        salt: {type: [string, "null"]}
        words_hash: {type: string, description: The hash of the fields that can be erased.}
        prev_hash: {type: string}
        hash: {type: string}
    Question:
      type: object
      required: [id, run_id, agent, type, kind, prompt, options, payload, status, needs_approver, answer, answered_by,
                 answered_by_id, comment, created_at, expires_at, answered_at, settled_at]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        run_id: {$ref: "#/components/schemas/Id"}
        agent: {type: string}
        type: {type: string}
        prompt: {type: string}
        kind: {enum: [text, yes_no, choice, any_message, form]}
        may_answer: {type: boolean, description: "False if it is no longer open, is reserved for someone else, or has the caller's vote. Only under /questions."}
        may_edit: {type: boolean, description: "Whether the caller may edit its arguments or update its state, even after voting. Only under /questions."}
        may_read_run: {type: boolean, description: "Whether the caller may read its run now. Only under /questions."}
        requester: {type: [string, "null"], description: "The owner's name, for people to read. Only under /questions."}
        settled_by: {type: [string, "null"], description: "Who answered, edited or cancelled it. Only under /questions."}
        link: {type: string, description: "Its place in the inbox. Only under /questions."}
        options: {type: array, items: {type: string}, description: Empty for free text.}
        payload: {type: object, additionalProperties: true}
        status: {enum: [open, answered, expired, cancelled, superseded]}
        needs_approver: {type: boolean}
        rule: {type: [string, "null"], description: The name of the approval rule that applies.}
        approvers:
          type: [object, "null"]
          description: Who may answer under the rule, and how many must agree. With no groups or users, those with the approver role.
          required: [groups, users, count]
          properties: {groups: {type: array, items: {type: string}}, users: {type: array, items: {type: string}}, count: {type: integer}}
        escalated: {type: boolean}
        votes:
          type: array
          items:
            type: object
            required: [by, by_id, value, comment, at]
            properties:
              by: {type: string}
              by_id: {type: [string, "null"]}
              value: {}
              comment: {type: [string, "null"]}
              at: {$ref: "#/components/schemas/Time"}
        answer_schema: {type: [object, "null"], additionalProperties: true, description: The JSON Schema of a form's answer.}
        arguments_schema: {type: [object, "null"], additionalProperties: true, description: "The JSON Schema of a tool call's arguments, if they can be edited."}
        takes_update: {type: boolean, description: Whether an object is taken as an update of a graph's state.}
        replaces: {type: [string, "null"], description: The question whose edit this is.}
        replaced_by: {type: [string, "null"], description: The question that was asked for this one's edit.}
        owner: {type: [string, "null"], description: Only under /questions.}
        end_user: {type: [string, "null"], description: Only under /questions.}
        metadata: {type: object, additionalProperties: true, description: Its run's. Only under /questions.}
        answer: {}
        answered_by: {type: [string, "null"], description: A name for people.}
        answered_by_id: {type: [string, "null"], description: "The principal, which never changes."}
        comment: {type: [string, "null"]}
        expires_at: {type: [string, "null"], format: date-time}
        answered_at: {type: [string, "null"], format: date-time}
        created_at: {$ref: "#/components/schemas/Time"}
        settled_at: {type: [string, "null"], format: date-time}
    QuestionContext:
      type: object
      required: [question_id, run_id, agent, owner, end_user, started_by, metadata, messages, steps, tool_calls, earlier_questions]
      properties:
        question_id: {$ref: "#/components/schemas/Id"}
        run_id: {$ref: "#/components/schemas/Id"}
        agent: {type: string}
        owner: {type: [string, "null"]}
        end_user: {type: [string, "null"]}
        requester: {type: [string, "null"], description: "The owner's name, for people to read."}
        started_by: {type: [string, "null"], description: "The principal that started the run, which can be an admin."}
        metadata: {type: object, additionalProperties: true}
        messages:
          type: array
          items:
            type: object
            required: [role, content]
            properties:
              role: {enum: [user, assistant, system, tool]}
              content: {type: string}
              images: {type: array, items: {type: string}, description: Web addresses or data URLs.}
              tool_calls:
                type: array
                description: Calls of the caller's own functions.
                items: {type: object, properties: {id: {type: string}, name: {type: string}, arguments: {type: string}}}
        steps:
          type: array
          description: The nodes that had finished.
          items:
            type: object
            required: [node, finished_at, effects]
            properties:
              node: {type: string}
              finished_at: {$ref: "#/components/schemas/Time"}
              effects:
                type: array
                items: {type: object, required: [key, result], properties: {key: {type: string}, result: {}}}
        tool_calls:
          type: array
          description: The calls of the server's tools that had ended.
          items:
            type: object
            required: [server_label, name, arguments, result, failed]
            properties:
              server_label: {type: string}
              name: {type: string}
              arguments: {type: string}
              result: {type: string}
              failed: {type: boolean}
        earlier_questions:
          type: array
          description: The run's questions that were settled before this one was asked.
          items:
            type: object
            required: [id, type, prompt, status, answer, answered_by, settled_at]
            properties:
              id: {$ref: "#/components/schemas/Id"}
              type: {type: string}
              prompt: {type: string}
              status: {type: string}
              answer: {}
              answered_by: {type: [string, "null"]}
              settled_at: {$ref: "#/components/schemas/Time"}
    RunEvent:
      type: object
      required: [event]
      properties:
        event: {enum: [token, node_update, tool_call, tool_result, sources, restarted, heartbeat, interrupted, waiting,
                       complete, error, cancelled]}
        data: {type: object, additionalProperties: true}
    Step:
      type: object
      required: [id, node, next_node, finished_at, duration_ms, delta, usage, model_calls, effects]
      properties:
        model_calls:
          type: array
          items:
            type: object
            required: [step, messages, prompt, duration_ms, usage]
            properties:
              step: {type: string}
              messages: {type: integer, description: How many the prompt had.}
              prompt: {type: string, description: The start of the last of them.}
              duration_ms: {type: integer}
              usage: {$ref: "#/components/schemas/Usage"}
        id: {type: string}
        node: {type: string}
        next_node: {type: [string, "null"]}
        finished_at: {$ref: "#/components/schemas/Time"}
        duration_ms: {type: integer}
        delta: {type: object, additionalProperties: true}
        usage: {$ref: "#/components/schemas/Usage"}
        effects:
          type: array
          items: {type: object, required: [key, result], properties: {key: {type: string}, result: {}}}
    Feedback:
      type: object
      required: [id, key, score, comment, created_at]
      properties:
        id: {type: string}
        key: {type: string}
        score: {type: number}
        comment: {type: [string, "null"]}
        created_at: {$ref: "#/components/schemas/Time"}
    Session:
      type: object
      required: [id, graph_id, status]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        graph_id: {type: string}
        status: {enum: [created, running, interrupted, waiting, complete, error, cancelled]}
    TurnMessage:
      type: object
      required: [role, content]
      properties: {role: {enum: [user, assistant]}, content: {type: string}}
    Turn:
      type: object
      required: [id, session_id, run_id, status]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        session_id: {$ref: "#/components/schemas/Id"}
        run_id: {$ref: "#/components/schemas/Id"}
        status: {enum: [in_progress, completed, failed]}
        created_at: {$ref: "#/components/schemas/Time"}
        input: {type: array, items: {$ref: "#/components/schemas/TurnMessage"}}
        output:
          type: object
          required: [messages]
          properties: {messages: {type: array, items: {$ref: "#/components/schemas/TurnMessage"}}}
        error: {type: string}
        sources: {$ref: "#/components/schemas/Sources"}
        cards: {$ref: "#/components/schemas/Cards"}
        run_status: {$ref: "#/components/schemas/RunStatus"}
        waits: {$ref: "#/components/schemas/Waits"}
        text: {type: string, description: "The agent's own words, with no wording of a pause and no list of sources."}
        actions:
          type: object
          required: [tool_runs, effects, unconfirmed]
          properties:
            tool_runs:
              type: array
              items:
                type: object
                required: [server_label, name, arguments, result, failed]
                properties:
                  server_label: {type: string}
                  name: {type: string}
                  arguments: {type: string, description: JSON text.}
                  result: {type: string}
                  failed: {type: boolean}
            effects: {type: integer, description: How many effects the nodes that finished in this turn had performed.}
            unconfirmed: {type: boolean, description: Whether it was cancelled while an effect was under way.}
        questions: {type: array, items: {$ref: "#/components/schemas/Question"}}
        interrupt_type: {type: string}
        question_id: {$ref: "#/components/schemas/Id"}
    OpenAiError:
      type: object
      required: [error]
      properties:
        error:
          type: object
          required: [message, type, param, code]
          properties:
            message: {type: string}
            type: {type: string}
            param: {type: [string, "null"]}
            code: {type: string}
            details: {type: array}
            additionalInfo: {type: object, properties: {request_id: {type: string}}}
    SocketError:
      type: object
      required: [type, status, error]
      properties:
        type: {const: error}
        status: {type: integer, description: The status that the POST would have had.}
        stream_id: {type: string}
        error:
          type: object
          required: [type, code, message, param]
          properties:
            type: {type: string}
            code: {type: string}
            message: {type: string}
            param: {type: [string, "null"]}
            details: {type: array}
            headers: {type: object, additionalProperties: {type: string}}
    Response:
      type: object
      description: An Open Responses `ResponseResource`. The fields from `run_id` on are Foundry's and ours. Only `generate:false` has no run.
      required: [id, object, created_at, completed_at, status, incomplete_details, model, previous_response_id,
                 instructions, output, error, tools, tool_choice, truncation, parallel_tool_calls, text, top_p,
                 presence_penalty, frequency_penalty, top_logprobs, temperature, reasoning, usage, max_output_tokens,
                 max_tool_calls, store, background, service_tier, metadata, safety_identifier, prompt_cache_key,
                 pending_questions, agent_session_id]
      properties:
        id: {type: string}
        object: {const: response}
        created_at: {type: integer}
        completed_at: {type: [integer, "null"]}
        status: {enum: [in_progress, completed, incomplete, failed, cancelled]}
        incomplete_details:
          type: [object, "null"]
          required: [reason]
          properties: {reason: {enum: [content_filter, max_output_tokens]}}
        error:
          type: [object, "null"]
          required: [code, message]
          properties: {code: {type: string}, message: {type: string}, type: {type: string}}
        model: {type: string}
        previous_response_id: {type: [string, "null"]}
        instructions: {type: [string, "null"]}
        output: {type: array, items: {$ref: "#/components/schemas/Item"}}
        usage:
          type: [object, "null"]
          required: [input_tokens, output_tokens, total_tokens, input_tokens_details, output_tokens_details]
          properties:
            input_tokens: {type: integer}
            output_tokens: {type: integer}
            total_tokens: {type: integer}
            input_tokens_details: {type: object, required: [cached_tokens]}
            output_tokens_details: {type: object, required: [reasoning_tokens]}
        tools: {type: array, items: {type: object, required: [type, name, description, parameters, strict]}}
        tool_choice: {type: [string, object]}
        parallel_tool_calls: {type: boolean}
        text: {type: object, required: [format]}
        reasoning: {type: [object, "null"], required: [effort, summary]}
        truncation: {enum: [auto, disabled]}
        temperature: {type: number}
        top_p: {type: number}
        presence_penalty: {type: number}
        frequency_penalty: {type: number}
        top_logprobs: {type: integer}
        max_output_tokens: {type: [integer, "null"]}
        max_tool_calls: {type: [integer, "null"]}
        store: {type: boolean}
        background: {type: boolean}
        service_tier: {type: string}
        metadata: {type: object, additionalProperties: {type: string}}
        safety_identifier: {type: [string, "null"]}
        prompt_cache_key: {type: [string, "null"]}
        user: {type: string}
        conversation: {type: object, required: [id]}
        run_id: {$ref: "#/components/schemas/Id"}
        waits: {$ref: "#/components/schemas/Waits"}
        pending_questions: {type: array, items: {$ref: "#/components/schemas/Question"}}
        cards: {$ref: "#/components/schemas/Cards"}
        agent_reference: {type: object, required: [type, name]}
        agent_session_id: {type: string}
    Item:
      type: object
      required: [type, id, status]
      anyOf:
        - {required: [role, content], properties: {type: {const: message}}}
        - {required: [call_id, name, arguments], properties: {type: {const: function_call}}}
        - {required: [call_id, output], properties: {type: {const: function_call_output}}}
        - {required: [server_label, name, arguments], properties: {type: {enum: [mcp_call, mcp_approval_request]}}}
      properties:
        type: {type: string}
        id: {type: string, pattern: "^[a-z]+_[A-Za-z0-9]{50}$"}
        status: {enum: [in_progress, completed, incomplete, failed]}
        role: {enum: [user, assistant, system]}
        content: {type: array, items: {$ref: "#/components/schemas/Part"}}
        call_id: {type: string}
        name: {type: string}
        arguments: {type: string}
        output: {type: [string, "null"]}
        error: {type: [string, "null"]}
        server_label: {type: string}
        response_id: {type: string}
        agent_reference: {type: object}
    Part:
      type: object
      required: [type]
      anyOf:
        - {required: [text, annotations, logprobs], properties: {type: {const: output_text}}}
        - {required: [text], properties: {type: {const: input_text}}}
        - {required: [image_url, detail], properties: {type: {const: input_image}}}
      properties:
        type: {type: string}
        text: {type: string}
        annotations: {type: array}
        logprobs: {type: array}
        image_url: {type: string}
        detail: {enum: [auto, low, high]}
    ResponseEvent:
      type: object
      required: [type, sequence_number]
      anyOf:
        - required: [response]
          properties: {type: {pattern: "^response\\.(created|in_progress|completed|incomplete|failed)$"}}
        - required: [output_index, item]
          properties: {type: {pattern: "^response\\.output_item\\.(added|done)$"}}
        - required: [item_id, output_index, content_index, part]
          properties: {type: {pattern: "^response\\.content_part\\.(added|done)$"}}
        - required: [item_id, output_index, content_index, delta, logprobs]
          properties: {type: {const: response.output_text.delta}}
        - required: [item_id, output_index, content_index, text, logprobs]
          properties: {type: {const: response.output_text.done}}
        - required: [item_id, output_index, content_index, annotation_index, annotation]
          properties: {type: {const: response.output_text.annotation.added}}
        - required: [item_id, output_index, delta]
          properties: {type: {const: response.function_call_arguments.delta}}
        - required: [item_id, output_index, name, arguments]
          properties: {type: {const: response.function_call_arguments.done}}
        - required: [error, code, message, param]
          properties: {type: {const: error}}
      properties:
        type: {type: string}
        sequence_number: {type: integer}
        response: {$ref: "#/components/schemas/Response"}
        item: {$ref: "#/components/schemas/Item"}
        part: {$ref: "#/components/schemas/Part"}
        item_id: {type: string}
        output_index: {type: integer}
        content_index: {type: integer}
        annotation_index: {type: integer}
        annotation: {type: object, required: [type, url, title, start_index, end_index]}
        delta: {type: string}
        text: {type: string}
        logprobs: {type: array}
        name: {type: string}
        arguments: {type: string}
        error: {type: object, required: [type, code, message, param]}
        code: {type: string}
        message: {type: string}
        param: {type: [string, "null"]}
    Completion:
      type: object
      description: A whole one, whose choice has a `message`, or a chunk, whose choice has a `delta`.
      required: [id, object, created, model, choices]
      properties:
        id: {type: string}
        object: {enum: [chat.completion, chat.completion.chunk]}
        created: {type: integer}
        model: {type: string}
        choices: {type: array, items: {type: object, required: [index, finish_reason]}}
        usage: {type: object, required: [prompt_tokens, completion_tokens, total_tokens]}
    Model:
      type: object
      required: [id, object, created, owned_by, description]
      properties:
        id: {type: string}
        object: {const: model}
        created: {type: integer}
        owned_by: {type: string}
        description: {type: string}
