package dev.holdpoint.replay;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * All that lies outside one run: the services, the model and the person. Every attempt at a step has a different
 * outcome, and is kept for the oracle. What can be judged at the moment of an attempt is judged here.
 */
final class World implements Model {
    /** More digits than a double holds, and a trailing zero. */
    private static final BigDecimal PRICE = new BigDecimal("12345678901234567890.10");

    private final long seed;
    private final String failingSite;
    private final Map<String, List<Attempt>> attempts = new TreeMap<>();
    private final Map<String, Decision> decisions = new TreeMap<>();
    private final Map<String, Op.Drift> drifts = new HashMap<>();
    private final Map<String, Integer> priceRises = new HashMap<>();
    private final Map<String, Integer> answerCounts = new HashMap<>();
    private final Set<String> risenAfterEffect = new HashSet<>();
    private final Set<String> mayRepeat = new HashSet<>();
    private final Set<String> waiting = new HashSet<>();
    private final Map<String, String> keys = new HashMap<>();
    private final Set<String> covered = new TreeSet<>();
    private final List<String> history = new ArrayList<>();
    private final List<String> breaches = new ArrayList<>();
    private int crashes;
    private int retries;
    private boolean down;

    record Request(String site, long amount, BigDecimal price) {}

    /** {@code approved} is what the node believes that the person said yes to, or null. */
    record Arguments(long number, Request approved) {}

    record Decision(Request shown, boolean yes) {}

    /**
     * @param arguments null where the person declined to repeat an effect
     * @param failure the class and code that the node should catch, or null
     */
    record Attempt(Op.Kind kind, Arguments arguments, long result, String failure, int crashes, int retries) {}

    record ModelInput(String site, Op.Kind kind, Arguments arguments) {}

    record ModelOutput(long value) {}

    /** The first attempt at {@code failingSite} fails, as do some others that the seed chooses. */
    World(long seed, String failingSite) {
        this.seed = seed;
        this.failingSite = failingSite;
    }

    /** Depends on nothing but its arguments and the seed, so the order of parallel branches does not matter. */
    private SplittableRandom dice(String site, int attempt) {
        return new SplittableRandom(new SplittableRandom(seed).nextLong() + site.hashCode() * 1_009L + attempt);
    }

    synchronized long perform(String site, Op.Kind kind, Arguments arguments, String key)
            throws IOException, InterruptedException {
        if (down) throw new InterruptedException();
        List<Attempt> earlier = attempts(site);
        if (!earlier.isEmpty()) checkRepeat(site, kind, earlier.getLast());
        if (kind.isEffect()) checkEffect(site, arguments.approved(), key);
        SplittableRandom dice = dice(site, earlier.size());
        long result = dice.nextInt(1_000_000);
        boolean fails = dice.nextInt(6) == 0 || (earlier.isEmpty() && site.equals(failingSite));
        boolean model = kind == Op.Kind.MODEL || kind == Op.Kind.REPLY;
        boolean checked = !model && dice.nextInt(4) == 0;
        String code = !checked ? "refused_" + result : kind.isEffect() ? "effect_failed" : "step_failed";
        RunFailure failure = model ? ModelException.lasting(code, "No reply.") : new RunFailure(code, "Refused.");
        add(site, kind, arguments, result, fails ? failure.getClass().getSimpleName() + ":" + code : null);
        count(kind + (fails ? " that fails" : ""));
        if (!fails) return result;
        if (!checked) throw failure;
        var unexpected = new IOException();
        // The engine logs each of these with its stack.
        unexpected.setStackTrace(new StackTraceElement[0]);
        throw unexpected;
    }

    private void add(String site, Op.Kind kind, Arguments arguments, long result, String failure) {
        attempts.computeIfAbsent(site, _ -> new ArrayList<>())
                .add(new Attempt(kind, arguments, result, failure, crashes, retries));
        log(kind + " " + site + " " + arguments + " -> " + (failure == null ? result : failure));
    }

    private void checkRepeat(String site, Op.Kind kind, Attempt last) {
        if (last.crashes() == crashes && last.failure() == null) breach("a finished step ran again: " + site);
        else if (last.crashes() == crashes && last.retries() == retries)
            breach("a failed step ran again with no crash or retry: " + site);
        if (kind == Op.Kind.EFFECT && !mayRepeat.contains(site)) breach("an effect was repeated unasked: " + site);
    }

    private void checkEffect(String site, Request approved, String key) {
        mayRepeat.remove(site);
        if (!keys.containsKey(site) && keys.containsValue(key)) breach("two effects share a key: " + site);
        if (!keys.computeIfAbsent(site, _ -> key).equals(key)) breach("an effect's key changed: " + site);
        if (approved == null) return;
        if (!new Decision(approved, true).equals(decisions.get(approved.site())))
            breach("an effect was not approved as it ran: " + site);
        if (drifts.get(approved.site()) == Op.Drift.AFTER_THE_EFFECT) {
            drifts.put(approved.site(), Op.Drift.NEVER);
            risenAfterEffect.add(approved.site());
        }
    }

    @Override
    public Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException {
        try {
            ModelInput input = Json.convert(Json.parse(prompt.userText()).orElseThrow(), ModelInput.class);
            // A reply that fails does so in mid-stream.
            listener.text(input.site());
            long result = perform(input.site(), input.kind(), input.arguments(), "");
            listener.text("=" + result);
            String text =
                    input.kind() == Op.Kind.REPLY ? input.site() + "=" + result : Json.text(new ModelOutput(result));
            return new Reply(new Message.Assistant(text), Finish.WHOLE, Usage.NONE);
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }

    synchronized BigDecimal price(String site, Op.Drift drift) {
        drifts.putIfAbsent(site, drift);
        int rises = priceRises.getOrDefault(site, 0) + (risenAfterEffect.contains(site) ? 1 : 0);
        return PRICE.add(BigDecimal.valueOf(rises));
    }

    /** An answer that the price then outdates counts for nothing. */
    synchronized boolean decide(Request shown) {
        String site = shown.site();
        int count = answerCounts.merge(site, 1, Integer::sum);
        boolean yes = dice(site, -count).nextInt(4) > 0;
        log("answer " + yes + " to " + shown);
        if (decisions.containsKey(site)) breach("a question was asked again though nothing had changed: " + site);
        Op.Drift drift = drifts.get(site);
        if ((drift == Op.Drift.AFTER_ONE_ANSWER && count == 1) || (drift == Op.Drift.AFTER_TWO_ANSWERS && count <= 2)) {
            priceRises.merge(site, 1, Integer::sum);
            count("a price that changes after answer " + count);
        } else {
            decisions.put(site, new Decision(shown, yes));
        }
        return yes;
    }

    synchronized boolean decideToRepeat(String site) {
        boolean yes = dice(site, -answerCounts.merge(site, 1, Integer::sum)).nextInt(3) > 0;
        log("answer " + yes + " to repeating " + site);
        count(yes ? "an unconfirmed effect that is repeated" : "an unconfirmed effect that is declined");
        List<Attempt> earlier = attempts(site);
        if (crashes == 0 && (earlier.isEmpty() || earlier.getLast().retries() == retries))
            breach("a failed step ran again with no crash or retry: " + site);
        if (yes) mayRepeat.add(site);
        else add(site, Op.Kind.EFFECT, null, 0, "RunFailure:effect_unconfirmed");
        return yes;
    }

    /** Whether a price has changed in a way that should fail the run. If so it now holds still, for a retry. */
    synchronized boolean steadyPrices() {
        boolean afterEffect = !risenAfterEffect.isEmpty();
        if (afterEffect) count("a price that changes after its effect");
        risenAfterEffect.clear();
        return afterEffect || priceRises.containsValue(2);
    }

    synchronized void waitingAt(String site, boolean waits) {
        if (down) return;
        if (waits) waiting.add(site);
        else waiting.remove(site);
    }

    /** Whether the last pass to reach this effect stopped to ask about repeating it. */
    synchronized boolean isWaitingAt(String site) {
        return waiting.contains(site);
    }

    synchronized void crash() {
        log("crash");
        crashes++;
        down = true;
    }

    synchronized void restart() {
        down = false;
    }

    synchronized boolean isDown() {
        return down;
    }

    synchronized void retry() {
        log("retry");
        retries++;
    }

    synchronized List<Attempt> attempts(String site) {
        return List.copyOf(attempts.getOrDefault(site, List.of()));
    }

    synchronized List<String> attemptedSites() {
        return List.copyOf(attempts.keySet());
    }

    synchronized Optional<Decision> decision(String site) {
        return Optional.ofNullable(decisions.get(site));
    }

    synchronized List<String> decidedSites() {
        return List.copyOf(decisions.keySet());
    }

    synchronized void count(String what) {
        covered.add(what);
    }

    synchronized void log(String line) {
        history.add(line);
    }

    synchronized void breach(String what) {
        log("BREACH " + what);
        breaches.add(what);
    }

    synchronized Set<String> covered() {
        return Set.copyOf(covered);
    }

    synchronized List<String> history() {
        return List.copyOf(history);
    }

    synchronized List<String> breaches() {
        return List.copyOf(breaches);
    }
}
