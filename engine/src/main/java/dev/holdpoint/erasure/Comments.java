package dev.holdpoint.erasure;

import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.StoredVote;
import java.util.List;
import java.util.stream.Stream;

/** What a principal wrote beside their answers to other people's questions. The answers stay, since runs act on them. */
record Comments(String principal) {
    boolean areIn(ThreadView thread) {
        return commented(thread).findAny().isPresent() || areInNotices(thread);
    }

    void removeFrom(ThreadDraft thread) {
        for (Doc<QuestionRecord> doc : commented(thread).toList()) thread.put(doc, without(thread.get(doc)));
        if (areInNotices(thread)) thread.setNotices(without(thread.notices()));
    }

    private Stream<Doc<QuestionRecord>> commented(ThreadView thread) {
        if (!thread.exists()) return Stream.empty();
        return thread.questionOutlines()
                .filter(question -> !without(question).equals(question))
                .map(question -> Doc.question(question.number()));
    }

    private boolean areInNotices(ThreadView thread) {
        if (!thread.hasOutbox()) return false;
        List<Notice> notices = thread.outlineOf(Doc.OUTBOX).notices();
        return !without(notices).equals(notices);
    }

    private List<Notice> without(List<Notice> notices) {
        return notices.stream()
                .map(notice -> {
                    QuestionRecord question = notice.news().question();
                    return question == null ? notice : notice.about(without(question));
                })
                .toList();
    }

    private QuestionRecord without(QuestionRecord question) {
        List<StoredVote> votes = question.progress().votes().stream()
                .map(vote -> vote.by().principal().equals(principal)
                        ? new StoredVote(vote.by(), vote.value(), null, vote.at())
                        : vote)
                .toList();
        QuestionRecord cleaned = question.with(question.progress().withVotes(votes));
        QuestionRecord.Settlement how = question.settlement();
        return how == null || how.by() == null || !how.by().principal().equals(principal)
                ? cleaned
                : cleaned.settled(new QuestionRecord.Settlement(how.status(), how.at(), how.answer(), how.by(), null));
    }
}
