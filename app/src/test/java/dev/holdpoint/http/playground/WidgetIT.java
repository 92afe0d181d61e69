package dev.holdpoint.http.playground;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.http.playground.HoldingProxy.Hold;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Browser;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.RsaKeys;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.WindowType;

/** The widget on another site. One server and one browser serve all the tests, and each has its own origins, and so its own storage. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class WidgetIT {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE)
            .withTeam()
            .set("HOLDPOINT_PUBLIC_AGENTS", "assistant")
            .set("HOLDPOINT_PUBLIC_RATE_LIMIT", "2/h");

    @AutoClose
    private final Browser page = new Browser();

    private final Loopback issuer = rig.own(new Loopback(this::describeIssuer));
    private final Api api = rig.set("HOLDPOINT_JWT_ISSUER", issuer.url())
            .set("HOLDPOINT_JWT_AUDIENCE", "shop")
            .serve()
            .api();
    private HoldingProxy proxy;

    private void describeIssuer(HttpExchange exchange) throws IOException {
        String body = exchange.getRequestURI().getPath().equals("/keys")
                ? new JWKSet(RsaKeys.SHARED).toString()
                : Json.text(Map.of("issuer", issuer.url(), "jwks_uri", issuer.url() + "/keys"));
        exchange.sendResponseHeaders(200, 0);
        exchange.getResponseBody().write(body.getBytes(UTF_8));
        exchange.close();
    }

    private String token(String subject, int secondsLeft) throws JOSEException {
        var token = new SignedJWT(
                new JWSHeader.Builder(JWSAlgorithm.RS256)
                        .keyID(RsaKeys.SHARED.getKeyID())
                        .build(),
                new JWTClaimsSet.Builder()
                        .issuer(issuer.url())
                        .audience("shop")
                        .subject(subject)
                        .claim("exp", Instant.now().getEpochSecond() + secondsLeft)
                        .build());
        token.sign(new RSASSASigner(RsaKeys.SHARED));
        return token.serialize();
    }

    /** Opens a site whose every page is {@code html}, followed by the widget's script, twice. */
    private String openSite(String agent, String html) {
        proxy = rig.own(new HoldingProxy(api.url()));
        String script = "<script src='" + proxy.url() + "/widget.js' data-agent=" + agent + "></script>";
        Loopback site = rig.own(new Loopback(exchange -> {
            exchange.getResponseHeaders().add("Content-Type", "text/html");
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody()
                    .write(("<!doctype html><html lang=en><title>Shop</title>" + html + script + script)
                            .getBytes(UTF_8));
            exchange.close();
        }));
        page.open(site.url());
        return site.url();
    }

    /** Leaves the browser in the host page. */
    private WebElement part(String css) {
        page.driver.switchTo().defaultContent();
        return page.driver
                .findElement(By.tagName("holdpoint-widget"))
                .getShadowRoot()
                .findElement(By.cssSelector(css));
    }

    private Browser inFrame() {
        page.driver.switchTo().frame(part("iframe"));
        return page;
    }

    private Browser openPanel() {
        part("button").click();
        return inFrame();
    }

    private Object inHost(String script) {
        page.driver.switchTo().defaultContent();
        return page.driver.executeScript(script);
    }

    private WebElement box() {
        return Wait.until(
                () -> page.see(".composer", 1).driver.findElement(By.tagName("textarea")), WebElement::isDisplayed);
    }

    @Test
    void aConversationOutlastsItsHostsFaultsAndIsNeverShownToTheNextUser() throws JOSEException {
        openSite("support_agent", """
                <script>
                  var [current, faults] = ['%s', ['hang', 'throw']];
                  window.holdpoint = {token() {
                    const next = faults.shift() ?? current;
                    if (next === 'throw') throw new Error('No network');
                    return next === 'hang' ? new Promise(() => {}) : next;
                  }};
                </script>""".formatted(token("alice", 3_600)));
        openPanel().see("#status", "Trying again");
        page.enter("Message", "An outage").see(".question[data-status=open]", 1).checkAccessibility();

        inHost("current = '" + token("alice", -3_600) + "'; faults.push('throw')");
        int polls = proxy.requests("GET /sessions/").size();
        Wait.until(() -> proxy.requests("GET /sessions/").size() > polls + 3);
        inFrame().see(".problem", 1).see(".question[data-status=open]", 1);
        inHost("current = '" + token("alice", 7_200) + "'");
        String question =
                api.as("carol").get("/questions?status=open").at("/data/0/id").asText();
        api.as("carol").post("/questions/" + question + "/answer", Map.of("value", true));
        inFrame().see(".outcome", "Approved by carol");
        assertThat(proxy.requests("GET /embed")).hasSize(1);
        box().sendKeys("Alice's draft");

        // With the panel closed, and no page load. Nothing shows until the host has said who is there.
        page.press(Keys.ESCAPE);
        Wait.until(() -> !part("div").isDisplayed());
        inHost("current = 'throw'");
        openPanel().see("#status", "Trying again");
        assertThat(page.textOf("body")).doesNotContain("An outage");
        inHost("current = 'secret-of-bob'");
        Wait.until(() -> proxy.requests("GET /agents/").size() > 1);
        inFrame().see(".empty", "What would you like to know?");
        assertThat(box().getDomProperty("value")).isEmpty();
        box().sendKeys("Bob's draft");

        // With the panel open.
        int fetched = proxy.requests("GET /agents/").size();
        inHost("current = '" + token("alice", 3_600) + "'");
        Wait.until(() -> proxy.requests("GET /agents/").size() > fetched);
        inFrame().see(".outcome", "Approved by carol");
        assertThat(box().getDomProperty("value")).isEqualTo("Alice's draft");
    }

    @Test
    void aVisitorKeepsTheirPlaceAcrossPagesTabsAndAnOutage() {
        String site = openSite("assistant", "<h1>Shop</h1>");
        openPanel().enter("Message", "First words").see("article.turn .reply", 1);
        box().sendKeys("Half a thou");

        page.open(site + "/next");
        inFrame().see(".transcript", "First words");
        assertThat(box().getDomProperty("value")).isEqualTo("Half a thou");
        assertThat(inHost("return document.activeElement.tagName")).isEqualTo("BODY");

        String first = page.driver.getWindowHandle();
        page.driver.switchTo().newWindow(WindowType.TAB).get(site + "/cited");
        openPanel().see(".transcript", "First words");
        page.driver.close();
        page.driver.switchTo().window(first);

        Hold outage = proxy.hold("GET /agents/");
        inFrame().click("Start over");
        outage.awaitReply().fail(503);
        page.see(".empty", "What would you like to know?");
        assertThat(box().getDomProperty("value")).isEqualTo("Half a thou");
        page.enter("Message", "ght").see("article.turn .reply", 1).see(".composer .primary:enabled:not([hidden])", 1);

        page.enter("Message", "One more").see(".problem", "You have sent too many messages. Try again in");
        assertThat(box().getDomProperty("value")).isEqualTo("One more");
    }

    @Test
    void itFitsItsHostAndSaysWhyItDidNotLoad() {
        openSite(
                "assistant",
                "<style>html { transform: scale(1) } body { height: 4000px; background: oklch(0.2 0 0) }</style><body>");
        page.see("holdpoint-widget", 1);
        Hold down = proxy.hold("GET /embed");
        inHost("scrollTo(0, 1000)");
        assertThat(page.driver.executeScript(
                        "return innerHeight - arguments[0].getBoundingClientRect().bottom", part("button")))
                .isEqualTo(20L);

        part("button").click();
        down.awaitReply().fail(502);
        Wait.until(() -> proxy.requests("GET /agents/").size() == 1);
        inFrame().see("html[data-theme=dark] .composer", 1).checkAccessibility();
        inHost("document.body.style.background = 'none'");
        inFrame().see("html[data-theme=light]", 1);

        openSite("assistant", "<meta http-equiv=Content-Security-Policy content=\"frame-src 'self'\">");
        part("button").click();
        Wait.until(() -> part("p").getText().contains("lacks " + proxy.url() + " in frame-src"));
        assertThat(proxy.requests("GET /embed")).isEqualTo(List.of());
    }
}
