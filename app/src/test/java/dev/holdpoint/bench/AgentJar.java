package dev.holdpoint.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;

/** Packs a compiled class as a jar for an agents folder. */
final class AgentJar {
    private AgentJar() {}

    /** Writes the class and its nested classes, as a provider of {@code service}, and returns the folder. */
    static <T> Path write(Path folder, Class<T> service, Class<? extends T> provider) throws IOException {
        try (var jar = new JarOutputStream(Files.newOutputStream(folder.resolve(provider.getSimpleName() + ".jar")))) {
            for (Class<?> member : provider.getNestMembers()) {
                String file = member.getName().replace('.', '/') + ".class";
                jar.putNextEntry(new JarEntry(file));
                try (InputStream code = member.getResourceAsStream("/" + file)) {
                    code.transferTo(jar);
                }
            }
            jar.putNextEntry(new JarEntry("META-INF/services/" + service.getName()));
            jar.write(provider.getName().getBytes(UTF_8));
        }
        return folder;
    }
}
