package dev.holdpoint.repository;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.json.Digests;
import dev.holdpoint.thread.ChatReceipt;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.Turn;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts notices for the webhook and the chat services in a draft's outbox. */
public record Announcements(ThreadDraft thread) {
    void runEnded(Turn.Ending ending) {
        Run run = thread.run();
        if (thread.policy().notices())
            add(thread.turn().number(), "", new Notice.News(run.number(), run.agent(), null, ending, null), null);
    }

    /** Announces that a question has opened or closed, or else the update. A chat hears only of those that need an approver. */
    public void question(QuestionRecord question, Notice.@Nullable Update update) {
        toWebhook(question, update);
        toChats(question, update);
    }

    public void toChats(QuestionRecord question, Notice.@Nullable Update update) {
        if (thread.policy().needsApprover(question))
            thread.policy().chats().stream().sorted().forEach(chat -> add(question, update, chat));
    }

    public void toWebhook(QuestionRecord question, Notice.@Nullable Update update) {
        if (thread.policy().notices()) add(question, update, null);
    }

    private void add(QuestionRecord question, Notice.@Nullable Update update, Notice.@Nullable Chat chat) {
        // A receiver that is down gets one reminder when it is back, not one for each that fell due.
        if (update == Notice.Update.REMINDED
                && thread.notices().stream()
                        .anyMatch(notice -> notice.chat() == chat
                                && notice.news().update() == update
                                && requireNonNull(notice.news().question()).number() == question.number())) return;
        String occasion = (update == null ? "" : "/" + thread.nextVersion()) + (chat == null ? "" : "/" + chat);
        add(
                question.number(),
                occasion,
                new Notice.News(question.run(), question.agent(), question, null, update),
                chat);
    }

    /** {@code occasion} tells apart the notices of one type about one turn or question. */
    private void add(int subject, String occasion, Notice.News news, Notice.@Nullable Chat chat) {
        String id = "msg_"
                + Digests.of(thread.id().id(subject).hex() + occasion, news.type())
                        .substring(0, 32);
        String receipt = chat == null
                ? null
                : thread.find(Doc.chatReceipt(subject, chat))
                        .map(ChatReceipt::receipt)
                        .orElse(null);
        var notice = new Notice(id, thread.now(), news, 0, thread.now(), chat, receipt);
        thread.setNotices(
                Stream.concat(thread.notices().stream(), Stream.of(notice)).toList());
    }
}
