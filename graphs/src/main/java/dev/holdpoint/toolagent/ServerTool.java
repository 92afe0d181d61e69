package dev.holdpoint.toolagent;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Findings;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Schemas;
import java.util.function.Function;

/**
 * A tool that runs on the server, as a recorded effect.
 *
 * @param label names the server or file that the tool comes from
 * @param repeatable true if read-only or idempotent, so that a call interrupted by a crash is repeated without asking
 */
public record ServerTool(String label, Tool spec, boolean needsApproval, boolean repeatable, Work work) {
    public sealed interface Work {}

    /** A tool's code. Its result, or the message of a {@link ToolException}, goes to the model. */
    @FunctionalInterface
    public non-sealed interface Action extends Work {
        /** {@code key} is the same for every attempt at this call. */
        String call(ObjectNode arguments, String key, Credentials credentials) throws Exception;

        /**
         * Where a call with these arguments would go. Called before the approval, and again just before the call.
         *
         * @throws ToolException if the tool cannot send these arguments unchanged
         */
        default ToolTarget target(ObjectNode arguments) {
            return ToolTarget.NONE;
        }
    }

    /** Like an {@link Action}, with passages that the reply may cite or cards that it may show. */
    @FunctionalInterface
    public non-sealed interface Finder extends Work {
        Findings find(ObjectNode arguments) throws Exception;
    }

    /** Sends the argument {@code message} to another agent, with the other arguments as that agent's inputs. */
    public record Delegate(String agent) implements Work {}

    /** A tool from a Java function that takes a record. By default it needs approval and is not repeatable. */
    public static <A extends Record> ServerTool of(
            String name, String description, Class<A> arguments, Function<A, ?> method) {
        Action action = new JavaMethod<>(arguments, method);
        return new ServerTool("java", new Tool(name, description, Schemas.of(arguments), null), true, false, action);
    }

    /** A read-only tool from a Java function that returns passages to cite or cards to show. */
    public static <A extends Record> ServerTool finding(
            String name, String description, Class<A> arguments, Function<A, Findings> method) {
        Finder finder = given -> method.apply(JavaMethod.read(given, arguments));
        return new ServerTool("java", new Tool(name, description, Schemas.of(arguments), null), false, true, finder);
    }

    /** A copy that needs no approval and is repeatable. */
    public ServerTool readOnly() {
        return new ServerTool(label, spec, false, true, work);
    }

    public ServerTool idempotent() {
        return new ServerTool(label, spec, needsApproval, true, work);
    }

    public ServerTool withoutApproval() {
        return new ServerTool(label, spec, false, repeatable, work);
    }
}
