package dev.holdpoint.config;

/** The chat services that questions are posted to. */
public record ChatSettings() {
    static ChatSettings read(Environment env) {
        return new ChatSettings();
    }
}
