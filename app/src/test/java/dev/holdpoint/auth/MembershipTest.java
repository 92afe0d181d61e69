package dev.holdpoint.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jwt.JWTClaimsSet;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Membership;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What approval rules know a key or a token by. No issuer is contacted. */
class MembershipTest {
    private final Jwts tokens = new Jwts(new SignInSettings.Jwt(List.of(), Set.of(), Set.of()));

    private static ApiKeys keys(String setting) {
        return new ApiKeys(SignInSettings.read(new Environment(Map.of("HOLDPOINT_API_KEYS", setting)))
                .keys());
    }

    private static JWTClaimsSet.Builder claims() {
        return new JWTClaimsSet.Builder()
                .issuer("https://id.example.test")
                .subject("SuB")
                .claim("preferred_username", "grace");
    }

    @Test
    void aKeyHasGroupsWithOrWithoutARole() {
        ApiKeys keys = keys("Fay:a::Finance + legal,root:b:admin:ops,ada:c:,bob:d::");

        assertThat(keys.find("a"))
                .contains(new Identity(
                        "key:fay", "Fay", Caller.Role.USER, new Membership("fay", "", List.of("finance", "legal"))));
        assertThat(keys.find("b"))
                .contains(new Identity(
                        "key:root", "root", Caller.Role.ADMIN, new Membership("root", "", List.of("ops"))));
        assertThat(keys.find("c").orElseThrow().role()).isEqualTo(Caller.Role.USER);
        assertThat(keys.find("d").orElseThrow().membership().groups()).isEmpty();
    }

    @Test
    void keysWithOneNameAreOnePersonAndEachHasItsOwnGroups() {
        ApiKeys keys = keys("fay:desk::finance,FAY:script");
        Identity desk = keys.find("desk").orElseThrow();
        Identity script = keys.find("script").orElseThrow();

        assertThat(script.principal()).isEqualTo(desk.principal());
        assertThat(desk.membership().groups()).containsExactly("finance");
        assertThat(script.membership().groups()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "fay:hunter2:finance",
                "fay:hunter2::finance:legal",
                "fay:hunter2::finance++legal",
                "fay:hunter2::finance,legal",
                "fay:::hunter2",
                "fay:a::hunter2!"
            })
    void aMalformedKeyIsRefusedWithoutItsSecret(String setting) {
        assertThatThrownBy(() -> keys(setting))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining("name:secret[:role[:group+group]]")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void aTokenIsKnownByItsIdsGroupsAndRolesAndNeverByItsName() {
        JWTClaimsSet full = claims().claim("oid", "OID")
                .claim("groups", List.of("Finance", 7))
                .claim("roles", "Legal")
                .build();

        assertThat(tokens.identity(full).membership())
                .isEqualTo(new Membership("oid", "SuB", List.of("finance", "legal")));
        assertThat(tokens.identity(claims().build()).membership()).isEqualTo(new Membership("", "SuB", List.of()));
    }

    @Test
    void aGroupGivesNoRole() {
        Identity identity = tokens.identity(claims().claim("groups", "admin").build());

        assertThat(identity.membership().groups()).containsExactly("admin");
        assertThat(identity.role()).isEqualTo(Caller.Role.USER);
    }

    @ParameterizedTest
    @ValueSource(strings = {"_claim_names", "hasgroups"})
    void aTokenWithAGroupOverageHasOnlyItsRolesAndIsWarnedOfOnce(String claim) {
        JWTClaimsSet overage = claims().claim(claim, claim.equals("hasgroups") ? true : Map.of("groups", "src1"))
                .claim("roles", List.of("finance"))
                .build();
        var logged = new ArrayList<String>();
        Logger log = Logger.getLogger(Jwts.class.getName());
        log.setLevel(Level.WARNING);
        log.setFilter(record -> !logged.add(record.getMessage()));
        try {
            assertThat(tokens.identity(overage).membership().groups()).containsExactly("finance");
            tokens.identity(overage);
        } finally {
            log.setFilter(null);
            log.setLevel(null);
        }

        assertThat(logged).singleElement().asString().contains("group overage");
    }
}
