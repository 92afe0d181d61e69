package dev.holdpoint.bench;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/** An agent that sleeps for a day. */
public final class Sleeper implements Agent {
    /** Writes a jar with this agent into the folder, and returns the folder. */
    public static Path installIn(Path folder) throws IOException {
        try (var jar = new JarOutputStream(Files.newOutputStream(folder.resolve("sleeper.jar")));
                InputStream code = Sleeper.class.getResourceAsStream("Sleeper.class")) {
            jar.putNextEntry(new JarEntry(Sleeper.class.getName().replace('.', '/') + ".class"));
            code.transferTo(jar);
            jar.putNextEntry(new JarEntry("META-INF/services/" + Agent.class.getName()));
            jar.write(Sleeper.class.getName().getBytes(StandardCharsets.UTF_8));
        }
        return folder;
    }

    @Override
    public String name() {
        return "sleeper";
    }

    @Override
    public String description() {
        return "Sleeps for a day";
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode("sleep", node((_, run) -> {
                    run.sleep("a day", Duration.ofDays(1));
                    return Update.none();
                }))
                .addEdge(START, "sleep")
                .addEdge("sleep", END);
    }
}
