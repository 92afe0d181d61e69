package dev.holdpoint.rig;

import com.azure.core.credential.AccessToken;
import com.azure.core.credential.TokenCredential;
import com.azure.core.credential.TokenRequestContext;
import dev.holdpoint.azure.Tokens;
import java.time.Duration;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.IntFunction;
import reactor.core.publisher.Mono;

/** Stands in for the credential chain. Its tokens last an hour. */
public final class FakeEntra implements TokenCredential {
    private final InstantSource clock;
    private final IntFunction<String> tokenByNumber;
    private final List<String> scopes = new CopyOnWriteArrayList<>();
    private volatile boolean down;

    public FakeEntra(InstantSource clock) {
        this(clock, number -> "token-" + number);
    }

    public FakeEntra(InstantSource clock, IntFunction<String> tokenByNumber) {
        this.clock = clock;
        this.tokenByNumber = tokenByNumber;
    }

    public Tokens tokens() {
        return new Tokens(() -> this, clock);
    }

    /** That of each token given out. */
    public List<String> scopes() {
        return List.copyOf(scopes);
    }

    public void goDown() {
        down = true;
    }

    @Override
    public Mono<AccessToken> getToken(TokenRequestContext request) {
        if (down) return Mono.error(new IllegalStateException("client secret hunter2 was refused"));
        scopes.addAll(request.getScopes());
        return Mono.just(new AccessToken(
                tokenByNumber.apply(scopes.size()),
                clock.instant().plus(Duration.ofHours(1)).atOffset(ZoneOffset.UTC)));
    }
}
