package dev.holdpoint.rules;

import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.config.TextFiles;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.thread.Rules;
import dev.holdpoint.yaml.Entry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** A file of approval rules that has been read and checked. Each warning names its line. */
public record RulesFile(Rules rules, List<String> warnings) {
    private static final Pattern TOP_LEVEL_RULES = Pattern.compile("(?im)^(\\{\\s*)?[\"']?rules[\"']?\\s*:");
    private static final Rules.Condition ALWAYS = _ -> new Rules.Result.Evaluated(true);

    /** Tells a rules file from an agent's without parsing it, so that one with a mistake is recognized too. */
    public static boolean isOne(Path file) {
        if (!Files.isRegularFile(file) || file.toString().endsWith(".jar")) return false;
        try {
            return TOP_LEVEL_RULES.matcher(TextFiles.read(file)).find();
        } catch (IOException e) {
            return false;
        }
    }

    /** Throws a {@link SettingException} at the first mistake. */
    public static RulesFile read(Path file, SignInSettings signIn, AgentRegistry agents) {
        if (!Files.isRegularFile(file))
            throw new SettingException("There is no file of approval rules (HOLDPOINT_APPROVALS) at " + file + ".");
        List<Entry> items = Entry.readWithoutTags(file)
                .only(List.of("rules"))
                .withoutBlanks()
                .get("rules")
                .items();
        if (items.isEmpty()) return new RulesFile(Rules.NONE, List.of());
        var warnings = new ArrayList<String>();
        var compiler = new ConditionCompiler(new Names(agents, signIn), warnings::add);
        var entries = new ArrayList<Rules.Entry>();
        for (Entry item : items) {
            Rule rule = RuleEntry.read(item);
            if (entries.stream().anyMatch(earlier -> earlier.rule().name().equalsIgnoreCase(rule.name())))
                throw item.get("name").wrong("is " + rule.name() + ", as in an earlier rule. Give each its own.");
            if (rule.approve() && RuleEntry.shapesTheWait(rule))
                warnings.add(item.describe("approves at once, so it has no use for a deadline, reminder or channel."));
            if (entries.size() < items.size() - 1 && item.find("when").isEmpty())
                warnings.add(item.describe("has no when, so it hides the rules after it. Put it last."));
            entries.add(new Rules.Entry(
                    rule, item.find("when").map(compiler::compile).orElse(ALWAYS)));
        }
        // Mistakes in the file come first, since they can be mended where the keys are not at hand.
        var quorum = new QuorumCheck(signIn, warnings::add);
        for (int i = 0; i < items.size(); i++)
            quorum.check(items.get(i), entries.get(i).rule());
        return new RulesFile(new Rules(List.copyOf(entries)), List.copyOf(warnings));
    }
}
