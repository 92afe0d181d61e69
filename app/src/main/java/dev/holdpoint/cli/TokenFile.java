package dev.holdpoint.cli;

import dev.holdpoint.api.Text;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.TextFiles;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.nio.file.Path;

/** A file that holds a token or key: bare, or as the JSON that {@code az account get-access-token} prints. */
final class TokenFile {
    private TokenFile() {}

    static String read(Path file) {
        try {
            String text = Text.trim(TextFiles.read(file));
            String token = Json.parse(text)
                    .filter(json -> !json.isNumber())
                    .map(json -> json.isObject() ? json.path("accessToken").asText() : json.asText())
                    .orElse(text)
                    .replaceFirst("(?i)^bearer\\s+", "");
            if (!token.matches("[!-~]+"))
                throw new SettingException("--token-file " + file + " must hold one token and nothing else.");
            return token;
        } catch (IOException e) {
            throw new SettingException(
                    "--token-file " + file + " cannot be read (" + e.getClass().getSimpleName() + ").");
        }
    }
}
