package dev.holdpoint.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jwt.JWTClaimsSet;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.RequestException;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What verified claims are worth. No issuer is contacted. */
class EntraTokensTest {
    private static JWTClaimsSet.Builder application(String issuer) {
        return new JWTClaimsSet.Builder().issuer(issuer).claim("oid", "object").claim("azp", "app");
    }

    private static Caller.Role role(JWTClaimsSet.Builder claims, String... clients) {
        return new Jwts(new SignInSettings.Jwt(List.of(), Set.of(), Set.of(clients)))
                .identity(claims.build())
                .role();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "https://sts.windows.net/tenant/",
                "https://login.microsoftonline.com/tenant/v2.0",
                "https://login.microsoftonline.us/tenant/v2.0",
                "https://login.usgovcloudapi.net/tenant/v2.0",
                "https://sts.chinacloudapi.cn/tenant/",
                "https://login.partner.microsoftonline.cn/tenant/v2.0",
                "https://login.sovcloud-identity.fr/tenant/v2.0",
                "https://tenant-id.ciamlogin.com/tenant-id/v2.0"
            })
    void anEntraTokenNeedsAScopeARoleOrAListedClient(String issuer) {
        for (JWTClaimsSet.Builder bare : List.of(
                application(issuer),
                application(issuer).claim("scp", " "),
                application(issuer).claim("roles", List.of()),
                application(issuer).claim("roles", List.of("")))) {
            assertThatThrownBy(() -> role(bare))
                    .isInstanceOf(RequestException.class)
                    .hasMessageContainingAll("no scope", "HOLDPOINT_JWT_CLIENTS");
        }
        assertThatThrownBy(() -> role(application(issuer), "another")).isInstanceOf(RequestException.class);

        assertThat(role(application(issuer).claim("scp", "access"))).isEqualTo(Caller.Role.USER);
        assertThat(role(application(issuer).claim("roles", List.of("caller")))).isEqualTo(Caller.Role.USER);
        assertThat(role(application(issuer).claim("roles", List.of("approver"))))
                .isEqualTo(Caller.Role.APPROVER);
        assertThat(role(application(issuer), "app")).isEqualTo(Caller.Role.USER);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "https://id.example.test/realms/team",
                "https://login.microsoftonline.com.example.test/tenant/v2.0",
                "https://id.example.test/login.microsoftonline.com/"
            })
    void anotherIssuersTokenNeedsNone(String issuer) {
        assertThat(role(application(issuer))).isEqualTo(Caller.Role.USER);
    }
}
