package dev.holdpoint.cli;

import java.nio.file.Path;
import java.util.Optional;
import picocli.CommandLine;

/** The options with which a command signs in to a running server. */
final class KeyOptions {
    @CommandLine.Option(
            names = {"--key", "--api-key"},
            paramLabel = "KEY",
            description = "An API key or token for that server.")
    private Optional<String> key = Optional.empty();

    @CommandLine.Option(names = "--token-file", paramLabel = "FILE", description = "The same, from a file.")
    private Optional<Path> tokenFile = Optional.empty();

    Remote at(String url) {
        return new Remote(url, key.or(() -> tokenFile.map(TokenFile::read)));
    }
}
