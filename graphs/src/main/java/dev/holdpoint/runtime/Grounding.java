package dev.holdpoint.runtime;

import dev.holdpoint.api.Card;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Shown;
import dev.holdpoint.api.Source;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Filters a streaming reply, removing references to anything that the model was not shown. Code is left alone. */
final class Grounding {
    private static final String NUMBER = "(?:\\^|(?i:passages?|sources?|doc) ?)?[1-9]\\d{0,8}";
    /** These end an address, except for a full stop within a host's name, which a browser reads as a dot. */
    private static final String CJK_PUNCTUATION = "\\u3000-\\u3004\\u3008-\\u301F！（），．：；？［］｡｢｣､～“”‘’…—";

    /** Chinese, Japanese or Korean words that follow an address with no space, and could not be part of a host's name. */
    private static final Pattern WORDS_AFTER_ADDRESS =
            Pattern.compile("(?<=[\\w/])[\\p{IsHan}\\p{IsHiragana}\\p{IsKatakana}\\p{IsHangul}](?!.*[.@]\\w)");

    private static final Pattern REFERENCE = Pattern.compile("(?<fence>`{1,20}+|~{3,20}+)"
            + "|(?<space> ?)(?:\\[(?<card>(?i:card): ?[^\\]\\n]{1,270}+)]"
            + "|[\\[【](?<numbers>" + NUMBER + "(?: ?[,;–-] ?" + NUMBER
            + "){0,30})(?:†[^】\\n]{0,80}+)?[\\]】](?:\\([^\\s()]{1,500}+\\))?"
            + "|!?\\[(?<label>[^\\[\\]\\n]{0,200}+)]\\((?<target>(?:[^\\s()]|\\([^\\s()]{0,100}+\\)){1,500}+)(?: \"[^\"\\n]{0,200}+\")?\\)"
            + "|(?<address>(?i:https?://|www\\.)(?:[\\w.-]{1,250}+[。．｡](?=[a-z0-9])){0,20}+[^\\s<>\\[\\]`\""
            + CJK_PUNCTUATION + "]{1,2000}+))"
            + "|(?<definition>\\n {0,3}+\\[[^\\[\\]\\n]{1,100}+]:[ \\t]*+(?=\\S{0,500}[/.#]\\w)\\S{1,2000}+)"
            + "|(?<tag><(?i:a|img)\\s[^<>]{0,500}+>)");
    private static final Pattern RANGE = Pattern.compile("(\\d+)(?: ?[–-] ?(\\d+))?");
    private static final Pattern AFTER_ADDRESS = Pattern.compile("[.,;:!?)*_']+$");
    private static final String OPENERS = "`~ [【!hHwW<\n";

    /** A number this far past the last passage's is taken as a year or a standard's number, not as a bad citation. */
    private static final int BEYOND_ANY_REFERENCE = 999;

    private static final String LINK_REMOVED = "(link removed)";

    private final Shown shown;
    private final List<String> promptTexts;
    private final StringBuilder pending = new StringBuilder();
    private final StringBuilder text = new StringBuilder();
    private final Map<String, Source> cited = new HashMap<>();
    private final List<Grounds.Citation> citations = new ArrayList<>();
    private final Set<Card> cards = new LinkedHashSet<>();
    /** The backticks or tildes that opened the current code span or block; empty outside code. */
    private String fence = "";

    Grounding(Prompt prompt, Shown shown) {
        this.shown = shown;
        this.promptTexts = Stream.of(
                        prompt.messages().stream()
                                .filter(message -> !(message instanceof Message.Assistant))
                                .map(Message::text),
                        Stream.ofNullable(prompt.options().instructions()),
                        shown.sources().stream().map(Source::url))
                .flatMap(texts -> texts)
                .toList();
    }

    /** Returns the text that is now final. Text that may be the start of a reference is held back. */
    String add(String piece) {
        pending.append(piece);
        return settle(false);
    }

    /** Returns what was held back. */
    String finish() {
        return settle(true);
    }

    Message.Assistant message(List<Message.ToolCall> calls) {
        var grounds = new Grounds(List.copyOf(citations), List.copyOf(cards));
        return new Message.Assistant(text.toString(), calls, grounds.isEmpty() ? null : grounds);
    }

    @SuppressWarnings("JdkObsolete") // hitEnd is the right tool for matching streamed input.
    private String settle(boolean whole) {
        int before = text.length();
        Matcher found = REFERENCE.matcher(pending);
        int at = 0;
        while (at < pending.length()) {
            char next = pending.charAt(at);
            if ((fence.isEmpty() ? OPENERS : "`~").indexOf(next) >= 0) {
                boolean matches = found.region(at, pending.length()).lookingAt();
                if (found.hitEnd() && !whole) break;
                if (matches) {
                    at = found.group("address") == null ? take(found) : takeAddress(found);
                    continue;
                }
            }
            // A stray backtick must not exempt the rest of the reply.
            if (next == '\n' && fence.length() < 3) fence = "";
            text.append(next);
            at++;
        }
        pending.delete(0, at);
        return text.substring(before);
    }

    /** Returns where the text that is still to be read begins. */
    private int take(Matcher found) {
        String space = found.group("space");
        if (found.group("fence") != null) {
            if (fence.isEmpty()) fence = found.group();
            else if (fence.length() < 3
                    ? fence.equals(found.group())
                    : found.group().startsWith(fence)) fence = "";
            text.append(found.group());
        } else if (found.group("definition") != null || found.group("tag") != null) {
            // Drop link definitions and HTML tags, which could point even a valid citation at another target.
            return found.end();
        } else if (found.group("card") != null) {
            String named = normalizedMark(found.group());
            shown.cards().stream()
                    .filter(card -> normalizedMark(card.mark()).equals(named))
                    .reduce((_, newer) -> newer)
                    .ifPresent(cards::add);
        } else if (found.group("numbers") != null && isNoReference(found.group("numbers"))) {
            text.append(found.group());
        } else if (found.group("numbers") != null) {
            List<Source> sources = sourcesNamed(found.group("numbers"));
            if (!sources.isEmpty()) text.append(space);
            sources.forEach(this::cite);
        } else {
            boolean known =
                    isInPrompt(found.group("target")) && !found.group("label").contains("://");
            text.append(known ? found.group() : space + checked(found.group("label")));
        }
        return found.end();
    }

    private int takeAddress(Matcher found) {
        String address = AFTER_ADDRESS.matcher(found.group("address")).replaceFirst("");
        Matcher words = WORDS_AFTER_ADDRESS.matcher(address);
        if (!isInPrompt(address) && words.find()) address = address.substring(0, words.start());
        text.append(found.group("space")).append(isInPrompt(address) ? address : LINK_REMOVED);
        return found.start("address") + address.length();
    }

    /** Checks a link's label, which may itself be a URL. */
    private String checked(String label) {
        return label.contains("://") && !isInPrompt(label) ? "" : label;
    }

    private static String normalizedMark(String mark) {
        return mark.replace(" ", "").replaceFirst("(?i)card", "");
    }

    private boolean isNoReference(String numbers) {
        int last = shown.sources().stream().mapToInt(Source::number).max().orElse(0);
        return RANGE.matcher(numbers)
                .results()
                .allMatch(range -> Integer.parseInt(range.group(1)) > last + BEYOND_ANY_REFERENCE);
    }

    private List<Source> sourcesNamed(String numbers) {
        return RANGE.matcher(numbers)
                .results()
                .flatMap(range -> {
                    int first = Integer.parseInt(range.group(1));
                    int last = range.group(2) == null ? first : Integer.parseInt(range.group(2));
                    return shown.sources().stream()
                            .filter(source -> source.number() >= first && source.number() <= last);
                })
                .toList();
    }

    /** Renumbers sources in the order of their first citation. */
    private void cite(Source given) {
        Source source = cited.computeIfAbsent(given.url(), url -> new Source(cited.size() + 1, given.title(), url));
        int start = text.codePointCount(0, text.length());
        if (!citations.isEmpty()
                && citations.getLast().source().equals(source)
                && citations.getLast().end() == start) return;
        String reference = "[" + source.number() + "]";
        text.append(reference);
        citations.add(new Grounds.Citation(source, start, start + reference.length()));
    }

    private boolean isInPrompt(String address) {
        Pattern whole = Pattern.compile("(?<![\\w.-])" + Pattern.quote(address) + "(?![\\w-]|\\.\\w)");
        return promptTexts.stream()
                .anyMatch(message -> message.contains(address)
                        && whole.matcher(message.replace("\\n", " ")).find());
    }
}
