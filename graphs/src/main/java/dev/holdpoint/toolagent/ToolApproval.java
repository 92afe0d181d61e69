package dev.holdpoint.toolagent;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.approval.ToolGate;
import dev.holdpoint.json.Json;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The approval of one tool call: whether it must be asked for, and the arguments and the binding that it covers. */
final class ToolApproval {
    private final ToolCallRunner.Planned planned;
    private final RunContext run;
    private final ToolGate gate;
    private final Lookup tool;
    private ObjectNode arguments;
    private Binding binding;
    private boolean given;
    private boolean outdated;
    private int rebindings;

    /** Finds the call's tool as it is now, or throws a {@link ToolException}. */
    @FunctionalInterface
    interface Lookup {
        ServerTool find() throws InterruptedException;
    }

    /**
     * How the tool takes edited arguments. One of the three is set.
     *
     * @param binding where the edited call would go
     * @param link set if the tool cannot be looked up until the user returns or consents
     * @param problem why the edit cannot be used
     */
    record Rebound(
            @Nullable Binding binding,
            @Nullable String link,
            @Nullable String problem) {}

    ToolApproval(ToolCallRunner.Planned planned, ObjectNode arguments, RunContext run, ToolGate gate, Lookup tool) {
        this.planned = planned;
        this.arguments = arguments;
        this.binding = planned.binding();
        this.run = run;
        this.gate = gate;
        this.tool = tool;
    }

    ObjectNode arguments() {
        return arguments;
    }

    Binding binding() {
        return binding;
    }

    boolean isGiven() {
        return given;
    }

    void toolChanged(Binding now) {
        outdated = given && !binding.covers(now);
        binding = now;
    }

    /** Asks if the tool or a rule demands it, and again after each edit. {@code part} is where the call would be made. */
    ToolGate.Verdict obtain(String part) {
        boolean asks = given ? outdated : binding.needsApproval() || gate.isHeldByRule(part, () -> pose(""));
        if (!asks) return new ToolGate.Verdict.Approved();
        String warning = outdated ? "The tool has changed since this call was approved. " : "";
        ToolGate.Verdict verdict = gate.approve(pose(warning), this::schema, !binding.needsApproval(), null);
        while (verdict instanceof ToolGate.Verdict.Edited(int question, ObjectNode edited)) {
            Rebound rebound = rebind(edited);
            if (rebound.binding() != null) {
                binding = rebound.binding();
                arguments = edited;
            }
            // The call that an edit could not replace is asked about as it was, without the editor's yes.
            warning = rebound.problem() == null ? "" : "The edit was not used. " + rebound.problem() + " ";
            verdict = gate.approve(
                    pose(warning),
                    this::schema,
                    !binding.needsApproval(),
                    new Ask.Edit(question, rebound.binding() != null));
        }
        given = true;
        outdated = false;
        return verdict;
    }

    /** Shows the parsed arguments, so that the approver reads exactly what the tool will receive. */
    private Question.Posed pose(String warning) {
        String operation = binding.operation().isEmpty() ? null : binding.operation();
        String notice = (warning
                        + (operation != null && (outdated || planned.variant() != null)
                                ? "This is " + operation + "."
                                : ""))
                .strip();
        return ToolCallRunner.APPROVAL.pose(new ToolCallRunner.Approval(
                planned.call().serverLabel(),
                planned.call().name(),
                Json.text(arguments),
                operation,
                notice.isEmpty() ? null : notice));
    }

    private Optional<ObjectNode> schema() {
        try {
            return Optional.ofNullable(tool.find().spec().parameters());
        } catch (ToolException unreachable) {
            return Optional.empty();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return Optional.empty();
        }
    }

    private Rebound rebind(ObjectNode edited) {
        for (int attempt = 1; ; attempt++) {
            RunContext part = run.part("edit " + ++rebindings);
            Rebound rebound = part.step("binding", Rebound.class, () -> bindingOf(edited));
            if (rebound.link() == null) return rebound;
            try {
                ToolCallRunner.awaitPerson(part, attempt, planned.call().name(), rebound.link());
            } catch (ToolException e) {
                return new Rebound(null, null, e.getMessage());
            }
        }
    }

    private Rebound bindingOf(ObjectNode edited) throws InterruptedException {
        try {
            ServerTool now = tool.find();
            // The editor's yes is for the tool that they were shown.
            if (!binding.covers(Binding.of(now, arguments)))
                return new Rebound(null, null, "The tool has changed since it was shown.");
            return new Rebound(Binding.of(now, edited), null, null);
        } catch (ToolException.NeedsPerson waiting) {
            return new Rebound(null, waiting.link(), null);
        } catch (ToolException e) {
            return new Rebound(null, null, String.valueOf(e.getMessage()));
        }
    }
}
