package dev.holdpoint.http.playground;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.http.playground.HoldingProxy.Hold;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Browser;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import dev.holdpoint.toolagent.ToolException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;

/** The chat loses no typed text, says nothing untrue, and recovers by itself. All tests share a server and a browser. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ChatIT {
    record Order(String id) {}

    private final List<String> refunds = new CopyOnWriteArrayList<>();
    private final Semaphore bank = new Semaphore(0);

    @AutoClose
    private final Browser page = new Browser();

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final Api api = rig.serve(new ToolAgent(
                    "clerk",
                    "",
                    "Help.",
                    ServerTool.of("refund", "", Order.class, order -> {
                        refunds.add(order.id());
                        bank.acquireUninterruptibly();
                        return "Refunded " + order.id();
                    }),
                    ServerTool.of("look_up", "", Order.class, _ -> {
                                throw new ToolException("The <b>archive</b> is closed");
                            })
                            .readOnly()))
            .api();
    private final HoldingProxy proxy = rig.own(new HoldingProxy(api.url()));

    @AfterEach
    void nothingWentWrongOnThePage() {
        setOffline(false);
        block();
        page.open("about:blank");
        assertThat(page.errors()).isEmpty();
    }

    private WebElement box() {
        return page.driver.findElement(By.cssSelector(".composer textarea"));
    }

    private void assertDraft(String text) {
        page.see(".composer", 1);
        Wait.until(() -> box().getDomProperty("value"), text::equals);
    }

    private void setOffline(boolean offline) {
        page.driver.executeCdpCommand("Network.enable", Map.of());
        page.driver.executeCdpCommand(
                "Network.emulateNetworkConditions",
                Map.of("offline", offline, "latency", 0, "downloadThroughput", -1, "uploadThroughput", -1));
    }

    private void block(String... urls) {
        page.driver.executeCdpCommand("Network.enable", Map.of());
        page.driver.executeCdpCommand("Network.setBlockedURLs", Map.of("urls", List.of(urls)));
    }

    private int turnsIn(String session) {
        return api.get("/sessions/" + session).get("turns").size();
    }

    @Test
    void aMessageOutlivesAnOutageAndAReloadAndArrivesOnce() {
        String session = api.session("assistant");
        String post = "POST /sessions/" + session + "/turns";
        page.open(proxy.url() + "/?session=" + session).see(".examples", 1);
        box().sendKeys("Is **this** `bold`?");
        page.driver.navigate().refresh();
        assertDraft("Is **this** `bold`?");

        page.see(".examples button", "");
        setOffline(true);
        page.enter("Message", "").see(".delivery", "Not sent yet").click("Edit");
        assertDraft("Is **this** `bold`?");
        page.enter("Message", "").see(".delivery", "Not sent yet");
        box().sendKeys("Second");
        page.checkAccessibility();
        setOffline(false);
        page.see(".actions", 1).see(".pending", 0).see(".user-message", "Is **this** `bold`?");
        assertThat(page.textOf(".user-message code")).isEqualTo("`bold`");
        assertThat(turnsIn(session)).isOne();

        // The server takes this one, but no reply gets back before the reload.
        Hold lost = proxy.hold(post);
        page.enter("Message", "");
        lost.awaitReply();
        page.driver.navigate().refresh();
        page.see(".actions", 2);
        Wait.until(() -> proxy.requests(post).size() == 3);
        lost.fail(502);
        page.see(".composer button.primary:enabled", 1).see(".user-message", 2).see(".problem", 0);
        assertDraft("");
        assertThat(turnsIn(session)).isEqualTo(2);

        // Here the page cannot tell, until it can read the conversation again.
        Hold unknown = proxy.hold(post);
        page.enter("Message", "Third");
        unknown.awaitReply();
        Hold reads = proxy.hold("GET /sessions/" + session);
        unknown.fail(500);
        page.see(".delivery", "Not confirmed yet").click("Edit").see(".problem", "may have reached");
        assertDraft("Third");
        Hold resent = proxy.hold(post);
        page.enter("Message", "");
        resent.awaitReply().fail(500);
        page.see(".delivery", "Not confirmed yet");
        reads.release();
        page.see(".actions", 3).see(".pending", 0).see(".composer button.primary:enabled", 1);
        assertThat(turnsIn(session)).isEqualTo(3);

        // A message that waits is not sent as the next person to sign in, even after a reload, until they ask for that.
        block("*/turns");
        page.enter("Message", "Fourth").see(".delivery", "Not confirmed yet");
        page.driver.executeScript("sessionStorage['holdpoint.key'] = 'another'");
        block();
        page.driver.navigate().refresh();
        page.see(".delivery", "sign-in has changed").see(".pending", "Fourth");
        assertThat(turnsIn(session)).isEqualTo(3);
        page.click("Try again").see(".actions", 4);
        page.driver.executeScript("sessionStorage.removeItem('holdpoint.key')");
    }

    @Test
    void aFirstMessageThatIsSentAgainNeverAnswersALaterQuestion() {
        String session = api.session("support_agent");
        page.open(proxy.url() + "/?session=" + session).see(".examples", 1);
        block("*/turns");
        page.enter("Message", "yes").see(".delivery", "Not confirmed yet");
        api.turn(session, "An outage, reported in another tab");
        page.see(".problem", "has asked a new question").see(".question[data-status=open]", 1);
        assertDraft("yes");
        assertThat(turnsIn(session)).isOne();
        // Another test counts this agent's conversations.
        page.open("about:blank");
        api.send("DELETE", "/sessions/" + session, null).expect(200);
    }

    @Test
    void twoApprovalsAreAnsweredWhileAToolRunsAndAStopAdmitsWhatWasSent() {
        FakeModel.Script script = rig.model()
                .script(
                        Act.useTools("look_up {'id':'A-1'}"),
                        Act.useTools("refund {'id':'A-1'}", "refund {'id':'A-2'}", "refund {'id':'A-3'}"),
                        Act.useTools("refund {'id':'B-1'}"));
        page.open(proxy.url() + "/?agent=clerk")
                .enter("Message", script.tag())
                .see(".question[data-status=open]", 3)
                .see(".tool[open]", "The <b>archive</b> is closed");
        page.enter("Message", "yes").see(".reply", "does not say which of the 3 open questions");
        assertThat(page.textOf(".reply")).doesNotContain("[", "May I call");
        page.checkAccessibility();

        page.click(By.xpath("(//section[contains(., 'A-1')]//button[.='Approve'])[1]"));
        Wait.until(() -> refunds.contains("A-1"));
        page.see(".working", "Working")
                .click(By.xpath("//section[contains(@class, 'question')][contains(., 'A-2')]//button[.='Decline']"))
                .see(".outcome", "Declined");
        page.driver
                .findElement(By.cssSelector(".question[data-status=open] input[maxlength]"))
                .sendKeys("Paid ");
        bank.release();
        page.see(".tool", 2).see(".working", 0).press("already");
        page.click(By.cssSelector(".tool:not([open]) summary")).see(".tool", "Refunded A-1");
        assertThat(page.count(".problem")).isZero();
        page.driver.navigate().refresh();
        page.see(".question[data-status=open]", 1);
        String third =
                api.get("/questions?status=open&agent=clerk").at("/data/0/id").asText();
        api.post("/questions/" + third + "/answer", Map.of("value", false));
        page.see(".unsent", "Paid already")
                .see(".question[data-status=open]", "B-1")
                .see(".unsent", 1);

        page.click("Approve");
        Wait.until(() -> refunds.contains("B-1"));
        page.click("Stop").see(".caution", "call to refund may already have been sent");
        bank.release();
        page.checkAccessibility();
        page.click("Retry").driver.switchTo().alert().dismiss();
        assertThat(refunds).containsExactly("A-1", "B-1");
        assertThat(api.get("/runs?graph_id=clerk").get("data")).hasSize(1);
    }

    @Test
    void aSecondTicketNeedsAConfirmationAndPastConversationsKeepTheirPlace() {
        List<String> sessions = IntStream.range(0, 22)
                .mapToObj(_ -> api.session("support_agent"))
                .toList();
        api.turn(sessions.getFirst(), "An outage in __init__ and *.py");
        page.open(proxy.url() + "/?agent=support_agent")
                .see(".past li", 20)
                .see(".past li:first-child", "An outage")
                .click("Show older")
                .see(".past li", 22)
                .click(By.cssSelector(".past li:last-child a"))
                .see(".past li:last-child [aria-current]", 1);
        assertThat(page.driver.findElement(By.cssSelector(".past")).getDomProperty("scrollTop"))
                .isNotEqualTo("0");

        page.enter("Search past conversations", "OUTAGE").see(".past li", 1).click(By.cssSelector(".past a"));
        page.see(".question", "An outage").see(".past li", 1).click("Approve").see(".quote", "__init__ and *.py");
        page.checkAccessibility();
        page.click("Send again");
        assertThat(page.driver.switchTo().alert().getText()).contains("a second time");
        page.driver.switchTo().alert().accept();
        page.see(".question[data-status=open]", 1);

        String transcript = "document.querySelector('.transcript')";
        page.driver.executeAsyncScript(
                transcript + ".onscroll = () => arguments[0](); " + transcript + ".scrollTop = 7");
        page.click("Runs").see(".composer", 0).click("Chat").see(".question[data-status=open]", 1);
        assertThat(page.driver.executeScript("return " + transcript + ".scrollTop"))
                .isEqualTo(7L);

        page.driver.executeScript("document.querySelector('main').focus()");
        page.press(Keys.TAB, Keys.ENTER).see(".composer textarea:focus", 1);
    }

    @Test
    void aRetryConsultsTheSpecialistsAgainAndAFailedOneIsDrawnAsFailed() {
        Act refuse = Act.refuse(401, "", "");
        Act onlySummary = call -> (call.body()
                                .at("/response_format/json_schema/name")
                                .asText()
                                .equals("Summary")
                        ? Act.say("{\"what_happened\": \"It broke\", \"current_status\": \"ONGOING\"}")
                        : refuse)
                .perform(call);
        FakeModel.Script script =
                rig.model().script(refuse, refuse, refuse, refuse, onlySummary, onlySummary, onlySummary, onlySummary);
        page.open(proxy.url() + "/?agent=oncall_copilot")
                .enter("Message", script.tag())
                .see(".problem", "All four")
                .see(".node[data-state=done]", 0)
                .click("Retry")
                .see(".actions", "Helpful")
                .see(".panel[data-failed]", 3)
                .see(".node[data-state=error]", 3);
        page.checkAccessibility();

        page.driver.executeScript("navigator.clipboard.writeText = async (text) => (window.copied = text)");
        page.click(By.cssSelector("[aria-label='Copy the Summary panel']"));
        assertThat(page.driver.executeScript("return window.copied")).isEqualTo("Summary\nONGOING\nIt broke");
    }
}
