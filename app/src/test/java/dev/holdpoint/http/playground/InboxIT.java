package dev.holdpoint.http.playground;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.http.playground.HoldingProxy.Hold;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Browser;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.WindowType;

/** An approver's day in the inbox, on a bad network. Each test has a requester of its own, and filters by them. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class InboxIT {
    record Payment(String to, int reReviewCount, Map<String, Integer> orders) {}

    private static final Question<Payment, Boolean> PAY = Question.yesNo("pay", payment -> "Pay " + payment.to() + "?");

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE).withTeam();

    private final Api api = rig.serve(new OneNode((state, run) -> {
                var _ = run.ask(
                        PAY, new Payment(state.messages().getLast().text(), 0, Map.of("orderId", 1, "order_id", 2)));
                return Update.none();
            }))
            .api();
    private final HoldingProxy proxy = rig.own(new HoldingProxy(api.url()));

    @AutoClose
    private final Browser page = new Browser();

    @AfterEach
    void signOut() {
        page.click("Sign out").see("dialog", "needs a key").see(".list li, .question", 0);
        assertThat(page.errors()).isEmpty();
    }

    private String ask(String owner, String payee) {
        Api asker = api.as(owner);
        return asker.settled(asker.start("custom", Map.of("message", payee)))
                .get("question_id")
                .asText();
    }

    private Browser openAs(String name, String query) {
        return page.open(proxy.url() + "/?" + query).enter("API key or token", "secret-of-" + name);
    }

    private WebElement field(String label) {
        return page.driver.findElement(By.xpath("//label[span='" + label + "']/*[2]"));
    }

    private void choose(String question) {
        page.click(By.cssSelector(".list a[href$='" + question + "']"));
    }

    @Test
    void aQuestionIsFoundBeyondThePageAndThePlaceIsInTheAddress() {
        List<String> asked = IntStream.range(0, 51)
                .mapToObj(i -> ask("bob", "Payee-" + i + "x"))
                .toList();
        openAs("carol", "view=inbox&requester=bob").see(".total", "51 open questions");
        page.see(
                "#waiting",
                api.as("carol").get("/questions/count?status=open").get("count").asText());

        Hold overtaken = proxy.hold("GET /questions?status=open&q=PAYEE-5&");
        page.press("/", "PAYEE-5");
        overtaken.awaitReply();
        page.press("0").see(".list li", 1).see(".total", "1 open question found");
        overtaken.release();
        page.press(Keys.ARROW_DOWN, Keys.ENTER).see(".question", "Payee-50x").see(".list li", 1);
        page.driver.navigate().refresh();
        page.see(".list li", 1).see(".question", "Re-review count").see(".context", "bob: Payee-50x");
        assertThat(page.textOf(".question dt").lines()).contains("orderId", "order_id");
        page.checkAccessibility();

        page.open(proxy.url() + "/?view=inbox&requester=bob").click("Next").see(".list li", 1);
        page.driver.navigate().refresh();
        page.see(".list li", 1);
        choose(asked.getLast());
        page.see(".actions", "Open its run")
                .click("Approve")
                .see(".list li", 50)
                .see(".total", "50 open");
        page.see(".actions a[hidden]", 1).see(".empty", 0);

        String first = page.driver.getWindowHandle();
        page.driver.switchTo().newWindow(WindowType.TAB);
        openAs("carol", "view=inbox").see(".list li", 50).click("Sign out").see("dialog", 1);
        page.driver.close();
        page.driver.switchTo().window(first);
        page.see(".list li, .question", 0).enter("API key or token", "secret-of-carol");
    }

    @Test
    void typedTextAndTheFocusOutlastSlowAndFailedRequests() {
        String ann = ask("alice", "Ann");
        String ben = ask("alice", "Ben");
        String cy = ask("alice", "Cy");
        openAs("carol", "view=inbox&requester=alice&question=" + ann).see(".question", "Ann");

        Hold slow = proxy.hold("POST /questions/" + ann);
        page.click("Approve");
        slow.awaitReply();
        choose(ben);
        page.see(".question:focus", "Ben").press(Keys.TAB, "Half a ");
        slow.release();
        page.see(".list li", 2).see(".total", "2 open").press("thought");
        choose(cy);
        page.see(".question", "Cy");
        choose(ben);
        page.see(".question", "Ben");
        assertThat(field("Comment (optional)").getDomProperty("value")).isEqualTo("Half a thought");

        Hold start = proxy.hold("GET /agents");
        page.driver.navigate().refresh();
        start.awaitReply().fail(503);
        page.see(".question", "Ben");
        Hold outage = proxy.hold("GET /questions?").awaitReply();
        outage.fail(503);
        page.see(".queue .problem", "may be out of date").see(".queue .problem", 0);

        field("Comment (optional)").sendKeys("!");
        Hold refused = proxy.hold("GET /questions/" + ben).awaitReply();
        refused.fail(401);
        page.see("dialog", 1);
        assertThat(page.textOf("main")).isEmpty();
        page.enter("API key or token", "secret-of-carol");
        api.as("root").post("/questions/" + ben + "/answer", Map.of("value", false));
        page.see(".detail .banner", "root answered first").see(".unsent", "Half a thought!");
        assertThat(page.count(".unsent")).isOne();

        choose(cy);
        page.see(".question", "Cy");
        field("Comment (optional)").sendKeys("Mine");
        page.driver.executeScript(
                "sessionStorage['holdpoint.key'] = 'expired'; document.querySelector('.question .primary').click()");
        page.enter("API key or token", "secret-of-root").see(".question .problem", "sign-in has changed");
        assertThat(api.as("root").get("/questions/" + cy).get("status").asText())
                .isEqualTo("open");
        assertThat(field("Comment (optional)").getDomProperty("value")).isEqualTo("Mine");

        // The pause between attempts is skipped. They outlast a long outage, and a new sign-in by the same person.
        page.driver.executeScript(
                "const wait = setTimeout; window.setTimeout = (f, ms, ...rest) => wait(f, ms === 1000 ? 0 : ms, ...rest)");
        Hold lost = proxy.hold("POST /questions/" + cy);
        lost.keepFailing(503);
        page.click("Approve").see(".question .problem", "not confirmed");
        Wait.until(() -> proxy.requests("POST /questions/" + cy).size() > 25);
        lost.keepFailing(401);
        page.see("dialog", 1);
        lost.release();
        page.enter("API key or token", "secret-of-root");
        page.see(".outcome", "Approved by root").see(".question .problem", 0);
    }

    @Test
    void theAuditLogSaysWhoCancelledAndExportsWhatItsFiltersMatch() throws IOException {
        Api root = api.as("root");
        String run = root.get("/questions/" + ask("carol", "<b>Dee</b>"))
                .get("run_id")
                .asText();
        root.post("/runs/" + run + "/cancel", Map.of());
        Path downloads = Files.createDirectory(rig.folder().resolve("downloads"));
        page.driver.executeCdpCommand(
                "Browser.setDownloadBehavior", Map.of("behavior", "allow", "downloadPath", downloads.toString()));

        openAs("root", "view=inbox&status=cancelled").see(".list li", "Cancelled by root");
        page.click("Audit log").enter("Run", run).see(".audit li", 3).see(".audit li:last-child", "Asked by carol");
        page.click("Run cancelled").see(".audit li", 1).see(".audit li", "Run cancelled by root");
        page.click(By.cssSelector(".audit summary")).see(".audit .facts", "Pay <b>Dee</b>?");
        page.checkAccessibility().click("Export as CSV");

        Path file = downloads.resolve("audit.csv");
        Wait.until(() -> file.toFile().length() > 0);
        assertThat(Files.readString(file)).contains("run.cancelled", run).doesNotContain("question.opened");
    }
}
