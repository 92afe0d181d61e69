package dev.holdpoint.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Api;
import java.net.URLEncoder;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScrubberTest {
    private final Scrubber scrubber = Scrubber.NONE.and(new Secret("Bearer key/a+b c&9="));

    @ParameterizedTest
    @ValueSource(
            strings = {
                "key/a+b c&9=",
                "key\\/a\\u002Bb c\\u00269\\u003d",
                "key\\\\\\/a\\\\u002bb c&9=",
                "key%2Fa%2bb+c%269%3D",
                "key%252Fa%252Bb%2520c%25269%253D",
                "key%5C%2Fa%2Bb%20c%269%3D",
                "key&#x2F;a&#43;b c&amp;9&equals;",
                "key\\u0026#47;a+b c&amp;amp;9="
            })
    void aSecretIsHiddenAsServicesQuoteIt(String quoted) {
        assertThat(scrubber.scrub("bad " + quoted + ", 100% & key\\")).isEqualTo("bad ***, 100% & key\\");
    }

    @Test
    void anyMixOfEscapesIsHidden() {
        var random = new Random(1);
        List<String> forms = List.of("%c", "\\u%04X", "%%%02x", "&#%d;", "&#x%x;");
        for (int i = 0; i < 500; i++) {
            String secret =
                    random.ints(24, ' ', 127).mapToObj(Character::toString).collect(Collectors.joining("", "k", "z"));
            String quoted = secret.chars()
                    .mapToObj(c -> forms.get(random.nextInt(forms.size())).formatted(c))
                    .collect(Collectors.joining());
            assertThat(Scrubber.NONE.and(new Secret(secret)).scrub("<" + quoted + ">"))
                    .isEqualTo("<***>");
        }
    }

    @Test
    void longOverlappingAndNonAsciiSecretsAreHiddenWhole() {
        String token = "eyJ" + "abc.".repeat(5_000);
        Scrubber several = Scrubber.NONE.andPossible(List.of(token, "abcdef", "defghi", "pässwörd", "short"));
        assertThat(several.scrub(token + " abcdefghi " + URLEncoder.encode("pässwörd", UTF_8) + " short"))
                .isEqualTo("*** *** *** short");
    }

    @Test
    void aSecretThatWasCutWhileItWasReadIsHidden() {
        assertThat(scrubber.scrub("bad key%2Fa%2" + Scrubber.CUT)).isEqualTo("bad ***" + Scrubber.CUT);
        assertThat(scrubber.scrub("the key/a is another")).isEqualTo("the key/a is another");
    }

    @Test
    void namesAndTextsInJsonAreScrubbed() {
        assertThat(scrubber.scrub(Api.json("{'key/a+b c&9=': [1, 'is key/a+b c&9=']}")))
                .isEqualTo(Api.json("{'***': [1, 'is ***']}"));
    }
}
