// Takes one escalation through each official client, for OfficialClientsIT. Arguments: the server's URL and a key.
// It prints "All were asked." once each client holds its question, and answers at SIGUSR2. Its last line is what each
// client was told in the end, as JSON.
import assert from "node:assert/strict";
import { once } from "node:events";
import { HttpAgent } from "@ag-ui/client";
import * as mcp from "@modelcontextprotocol/client";
import { Client as SdkClient } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport as SdkTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { ElicitRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import OpenAI from "openai";
import { ResponsesWS } from "openai/resources/responses/ws";

const [url, key] = process.argv.slice(2);
const headers = { Authorization: `Bearer ${key}` };
const host = { name: "test", version: "1" };
const approval = { action: "accept", content: { approved: true } };
const patience = { timeout: 180_000 };
const callFor = (message) => ({ name: "support_agent", arguments: { message } });
const textOf = (result) => result.content.map((part) => part.text).join("\n");

// Each client sends the report, passes its question to `ask`, approves when that returns, and gives the final text.
const clients = {
  async "@ag-ui/client"(report, ask) {
    const agent = new HttpAgent({ url: `${url}/agui/support_agent`, headers });
    agent.addMessage({ id: "report", role: "user", content: report });
    await agent.runAgent();
    const [interrupt] = agent.pendingInterrupts;
    await ask(interrupt.message);
    await agent.runAgent({ resume: [{ interruptId: interrupt.id, status: "resolved", payload: { approved: true } }] });
    assert.deepEqual(agent.pendingInterrupts, []);
    return agent.messages.at(-1).content;
  },

  async "@modelcontextprotocol/sdk"(report, ask) {
    const client = new SdkClient(host, { capabilities: { elicitation: {} } });
    client.setRequestHandler(ElicitRequestSchema, async ({ params }) => {
      await ask(params.message);
      return approval;
    });
    // By default it tries twice to resume the call's stream, and a busy machine can take longer to restart the server.
    const reconnectionOptions = {
      maxRetries: 20,
      initialReconnectionDelay: 1000,
      maxReconnectionDelay: 5000,
      reconnectionDelayGrowFactor: 1,
    };
    await client.connect(new SdkTransport(new URL(`${url}/mcp`), { requestInit: { headers }, reconnectionOptions }));
    return textOf(await client.callTool(callFor(report), undefined, patience));
  },

  async "@modelcontextprotocol/client"(report, ask) {
    const client = new mcp.Client(host, {
      capabilities: { elicitation: {} },
      versionNegotiation: { mode: { pin: "2026-07-28" } },
    });
    client.setRequestHandler("elicitation/create", async ({ params }) => {
      await ask(params.message);
      return approval;
    });
    await client.connect(new mcp.StreamableHTTPClientTransport(new URL(`${url}/mcp`), { requestInit: { headers } }));
    return textOf(await client.callTool(callFor(report), patience));
  },

  async openai(report, ask) {
    const client = new OpenAI({ baseURL: `${url}/v1`, apiKey: key });
    const respond = (request) =>
      new Promise((resolve, reject) => {
        const socket = new ResponsesWS(client);
        socket.on("error", reject);
        socket.on("response.completed", ({ response }) => resolve(response));
        socket.send({ type: "response.create", model: "support_agent", ...request });
      });
    const text = (response) => response.output.flatMap((item) => item.content.map((part) => part.text)).join("\n");
    const asked = await respond({ input: report });
    await ask(text(asked));
    return text(await respond({ previous_response_id: asked.id, input: "yes" }));
  },
};

// A signal's listener does not keep Node running.
setInterval(() => {}, 60_000);
const restarted = once(process, "SIGUSR2");
const unasked = new Set(Object.keys(clients));
const outcomes = await Promise.all(
  Object.entries(clients).map(async ([name, escalate]) => [
    name,
    await escalate(`An outage, reported through ${name}.`, async (question) => {
      assert.match(question, /Do you approve/);
      assert.ok(unasked.delete(name), `${name} was asked twice`);
      if (unasked.size === 0) console.log("All were asked.");
      await restarted;
    }),
  ]),
);
console.log(JSON.stringify(Object.fromEntries(outcomes)));
process.exit();
