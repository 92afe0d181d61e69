package dev.holdpoint.channels;

import java.util.Set;

/** A call that Slack refused or did not answer. The message is a code, and never quotes a request or a reply. */
final class SlackException extends Exception {
    static final String NO_ANSWER = "no_answer";

    private final String code;

    SlackException(String code) {
        super(code, null, false, false);
        this.code = code;
    }

    String code() {
        return code;
    }

    /** Whether a shorter message may be taken. Slack has a limit on all blocks together, which it does not document. */
    boolean isAboutContent() {
        return Set.of("msg_blocks_too_long", "msg_too_long", "invalid_blocks").contains(code);
    }

    /** Whether the same call can never succeed, whatever the operator puts right. */
    boolean isFinal() {
        return isAboutContent()
                || Set.of(
                                "message_not_found",
                                "cant_update_message",
                                "edit_window_closed",
                                "thread_not_found",
                                "cannot_reply_to_message",
                                "is_archived")
                        .contains(code);
    }

    String remedy() {
        return switch (code) {
            case "not_authed",
                    "invalid_auth",
                    "token_revoked",
                    "token_expired",
                    "account_inactive",
                    "not_allowed_token_type" -> "Set HOLDPOINT_SLACK_TOKEN to the app's current bot token.";
            case "missing_scope" -> "Give the app the scope chat:write, and install it again.";
            case "channel_not_found", "not_in_channel" ->
                "Invite the app to the channel, and check HOLDPOINT_SLACK_CHANNEL or the rule's channel.";
            case "is_archived" -> "Unarchive the channel, or name another.";
            case "message_not_found", "thread_not_found" ->
                "The message was deleted. The question is still in the inbox.";
            case "expired_trigger_id" ->
                "A dialog must open within three seconds of the click. Check this server's load.";
            case "ratelimited" -> "Slack takes about one message a second in a channel.";
            case NO_ANSWER -> "Check HOLDPOINT_SLACK_API_URL, and that this server can reach it.";
            default -> "Slack's reference for the method explains the error.";
        };
    }
}
