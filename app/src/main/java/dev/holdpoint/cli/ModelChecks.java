package dev.holdpoint.cli;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Memory;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.DocsSettings;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.config.Settings;
import dev.holdpoint.json.Schemas;
import dev.holdpoint.model.Embeddings;
import dev.holdpoint.model.Models;
import dev.holdpoint.model.OwnProvider.ModelSource;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.testing.TestRun;
import dev.holdpoint.toolagent.Instructions;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import dev.holdpoint.toolagent.Toolbox;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The doctor's checks of each model in use. They run small agents, so they take the same path as an agent's own calls. */
final class ModelChecks {
    private static final Duration MAX_SILENCE = Duration.ofSeconds(60);

    private final Tokens tokens;
    private final Report report;
    private final Models models;

    record Place(String city) {}

    record Capital(String city, boolean coastal) {}

    ModelChecks(Settings settings, Tokens tokens, Report report) {
        this.tokens = tokens;
        this.report = report;
        Duration timeout = settings.times().modelTimeout();
        this.models = new Models(
                settings.model(),
                settings.modelDefaults(),
                timeout.compareTo(MAX_SILENCE) < 0 ? timeout : MAX_SILENCE,
                tokens);
    }

    void run(AgentRegistry agents, DocsSettings docs) throws InterruptedException {
        List<ModelSource> providers = agents.all().stream()
                .map(CompiledAgent::agent)
                .filter(agent -> agent.model().isEmpty())
                .map(models::providerOf)
                .distinct()
                .toList();
        for (ModelSource provider : providers) {
            Optional<Model> model = models.at(provider);
            if (model.isPresent()) check(provider.model(), model.get());
            else report.warn("model", provider.model().description());
        }
        if (docs.embedding().isPresent())
            report.check("embeddings", () -> checkEmbeddings(docs.embedding().orElseThrow()));
    }

    private void check(ModelSetting setting, Model model) throws InterruptedException {
        boolean answers = report.check("model", () -> {
            chat(
                    agent("Answer in one word.", null),
                    model,
                    "Are you there?",
                    "The model is " + setting.description()
                            + ". Check its key or role, that a local one is pulled or loaded, and that it takes any HOLDPOINT_MODEL_API and HOLDPOINT_REASONING_EFFORT that are set.");
            return setting.description();
        });
        if (!answers) return;
        report.check("tools", () -> checkTools(setting.name(), model));
        report.check("schema", () -> {
            chat(
                    agent(
                            "Answer the question.",
                            new ModelOptions.Format("capital", null, Schemas.of(Capital.class), true)),
                    model,
                    "What is the capital of Norway?",
                    "Choose a model with structured output in place of " + setting.name()
                            + ". On llama.cpp, leave HOLDPOINT_MODEL_API unset: it applies a schema only on chat completions.");
            return setting.name() + " filled a schema.";
        });
    }

    private static String checkTools(String name, Model model) {
        var called = new AtomicBoolean();
        ServerTool weather = ServerTool.of("get_weather", "The weather in a city, now.", Place.class, _ -> {
                    called.set(true);
                    return "Rain, 7 degrees.";
                })
                .readOnly();
        String remedy = "Choose a model that can call tools in place of " + name
                + ". `ollama show` lists tools among a model's capabilities, llama-server needs --jinja, and vLLM --enable-auto-tool-choice. GPT-5.6 and later take tools only"
                + " over Responses, so HOLDPOINT_MODEL_API must not be chat.";
        chat(
                agent("Look things up with your tools, and then answer in one sentence.", null, weather),
                model,
                "What is the weather in Oslo now?",
                remedy);
        if (!called.get()) throw new RunFailure("no_tool_call", "The model did not call the tool. " + remedy);
        return name + " called a tool, and read its result.";
    }

    private static Agent agent(String instructions, ModelOptions.@Nullable Format format, ServerTool... tools) {
        var options = new ModelOptions(null, ModelOptions.Sampling.NONE, format, ModelOptions.Tools.NONE);
        return new ToolAgent(
                "doctor",
                "Checks a model.",
                Instructions.of(instructions),
                List.of(Toolbox.of(tools)),
                new ToolAgent.Tuning(options, Memory.DEFAULT, 2, ToolAgent.Tuning.DEFAULT.longestResult()));
    }

    private static void chat(Agent agent, Model model, String message, String remedy) {
        TestRun run = TestRun.chat(agent, model, message);
        if (run.isComplete()) return;
        if (!(run.failure() instanceof RunFailure failure)) throw new IllegalStateException(run.failure());
        throw new RunFailure(
                failure.code(),
                failure.getMessage() + " "
                        + (failure.code().equals(CutShortException.LENGTH)
                                ? "Raise HOLDPOINT_MAX_OUTPUT_TOKENS, which counts reasoning too, or the model's context."
                                : remedy));
    }

    private String checkEmbeddings(ModelSetting setting) throws InterruptedException {
        try {
            float[] vector = new Embeddings(setting, tokens)
                    .ofPassages(List.of("Are you there?"))
                    .getFirst();
            return setting.description() + " gives vectors of " + vector.length + " numbers.";
        } catch (RunFailure failure) {
            throw new RunFailure(
                    failure.code(),
                    failure.getMessage() + " Until HOLDPOINT_EMBEDDING_MODEL works, search is by words alone.");
        }
    }
}
