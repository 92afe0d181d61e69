package dev.holdpoint.http.playground;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Node;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.http.playground.HoldingProxy.Hold;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Browser;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.Point;

/** A page acts only on what it shows as chosen, however late its replies are, and shows exactly what will be done. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ShownChoiceIT {
    record Payment(String to) {}

    record Transfer(long account, BigDecimal amount, List<BigDecimal> options) {}

    record ToolCall(String serverLabel, String name, String arguments, String operation) {}

    private static final Question<Payment, Boolean> PAY = Question.yesNo("pay", payment -> "Pay " + payment.to() + "?");
    private static final Question<Payment, Boolean> PAY_MORE =
            Question.yesNo("pay_more", payment -> "Pay " + payment.to() + "?");
    private static final Node PAYS_ADA_THEN_BOB = (_, run) -> {
        var _ = run.ask(PAY, new Payment("Ada"));
        var _ = run.ask(PAY_MORE, new Payment("Bob"));
        return Update.none();
    };

    @AutoClose
    private final Browser page = new Browser();

    private Rig rig;
    private Api api;
    private HoldingProxy proxy;

    @BeforeEach
    void setUp() {
        rig = new Rig(StoreKind.SQLITE);
    }

    @AfterEach
    void nothingWentWrongOnThePage() throws Exception {
        try (Rig _ = rig) {
            page.open("about:blank");
            assertThat(page.errors()).isEmpty();
        }
    }

    private void serve(Node body) {
        api = rig.serve(new OneNode(body)).api();
        proxy = rig.own(new HoldingProxy(api.url()));
    }

    private String start() {
        return api.start("custom", Map.of("message", "Go"));
    }

    private String questionOf(String run) {
        return api.settled(run).get("question_id").asText();
    }

    private String outageIn(String city) {
        return questionOf(api.report("An outage in " + city));
    }

    private String statusOf(String question) {
        return api.get("/questions/" + question).get("status").asText();
    }

    private JsonNode openQuestion() {
        return Wait.until(() -> api.get("/questions?status=open").get("data"), open -> open.size() == 1)
                .get(0);
    }

    private void choose(String question) {
        page.click(By.cssSelector(".list a[href$='" + question + "']"));
    }

    /** The inbox polls one request at a time, so by the second new one it has handled all that came before. */
    private void awaitPollsOf(String question) {
        int before = proxy.requests("GET /questions/" + question).size();
        Wait.until(() -> proxy.requests("GET /questions/" + question).size() >= before + 2);
    }

    @Test
    void theInboxTakesNoAnswerForTheCardThatIsBeingReplaced() {
        serve(PAYS_ADA_THEN_BOB);
        String oslo = outageIn("Oslo");
        String rome = outageIn("Rome");
        page.open(proxy.url() + "/?question=" + oslo).see(".question", "Oslo").see(".list li", 2);
        Point approve = page.placeOf("Approve");

        Hold hold = proxy.hold("GET /questions/" + rome);
        choose(rome);
        hold.awaitReply();
        page.see(".list [aria-current]", "Rome").clickAt(approve);
        hold.release();

        page.see(".question", "Rome").click("Approve").see(".outcome", "Approved");
        assertThat(List.of(statusOf(oslo), statusOf(rome))).containsExactly("open", "answered");
    }

    @Test
    void theInboxShowsNoCardWhileTheChosenOneFailsToLoad() {
        serve(PAYS_ADA_THEN_BOB);
        String oslo = outageIn("Oslo");
        String rome = outageIn("Rome");
        page.open(proxy.url() + "/?question=" + oslo).see(".question", "Oslo").see(".list li", 2);

        Hold first = proxy.hold("GET /questions/" + rome);
        proxy.hold("GET /questions/" + rome);
        page.press(Keys.ESCAPE, Keys.ARROW_DOWN, Keys.ENTER);
        first.awaitReply().fail(500);

        page.see(".detail .problem", "500");
        assertThat(page.count(".question")).isZero();
    }

    @Test
    void aLateFailureOfAnEarlierChoiceLeavesTheChosenCardAlone() {
        serve(PAYS_ADA_THEN_BOB);
        String oslo = outageIn("Oslo");
        String rome = outageIn("Rome");
        Hold hold = proxy.hold("GET /questions/" + oslo);
        page.open(proxy.url() + "/?view=inbox");
        choose(oslo);
        hold.awaitReply();
        choose(rome);
        page.see(".question:focus", "Rome").press(Keys.TAB, "Checked");

        hold.fail(404);
        awaitPollsOf(rome);

        page.click("Approve").see(".outcome", "Approved");
        assertThat(api.get("/questions/" + rome).get("comment").asText()).isEqualTo("Checked");
    }

    @Test
    void anOvertakenReplyDoesNotReopenASettledCard() {
        serve(PAYS_ADA_THEN_BOB);
        String oslo = outageIn("Oslo");
        page.open(proxy.url() + "/?question=" + oslo).see(".question", "Oslo");
        Hold stale = proxy.hold("GET /questions/" + oslo).awaitReply();
        stale.letLaterOnesPass();
        page.click("Decline").see(".outcome", "Declined");

        Hold next = proxy.hold("GET /questions/" + oslo);
        stale.release();
        next.awaitReply();

        assertThat(page.count(".question button")).isZero();
    }

    @Test
    void aViewThatWasLeftByTheBackButtonTakesNoAnswer() {
        serve(PAYS_ADA_THEN_BOB);
        String run = api.report("An outage in Oslo");
        String oslo = questionOf(run);
        page.open(proxy.url() + "/?agent=custom")
                .see(".composer", 1)
                .click("Runs")
                .click(By.cssSelector("td:first-child a"))
                .see(".question", "Oslo");
        Point approve = page.placeOf("Approve");
        Point cancel = page.placeOf("Cancel the run");

        Hold hold = proxy.hold("GET /agents/custom");
        page.driver.executeScript("history.go(-2)");
        hold.awaitReply();
        page.clickAt(approve).clickAt(cancel);
        hold.release();

        page.see(".composer", 1);
        assertThat(proxy.requests("POST")).isEmpty();
        assertThat(statusOf(oslo)).isEqualTo("open");
    }

    @Test
    void keysMeantForOneQuestionDoNotAnswerTheOneThatReplacesIt() {
        serve(PAYS_ADA_THEN_BOB);
        String run = start();
        page.open(proxy.url() + "/?run=" + run).see(".question", "Pay Ada?");
        Hold hold = proxy.hold("GET /runs/" + run + "/state").awaitReply();
        page.driver.findElement(By.xpath("//button[.='Decline']")).sendKeys("");
        api.answer(run, "no");
        hold.release();

        page.see(".question[data-status=open]", "Pay Bob?").press(Keys.ENTER, Keys.SPACE);

        page.click("Decline");
        Wait.until(() -> api.state(run).get("status").asText().equals("complete"));
        assertThat(Api.each(api.get("/questions?status=answered").get("data"), "answer"))
                .containsExactly("false", "false");
    }

    @Test
    void theSecondHalfOfADoubleClickDoesNotAnswerTheNextQuestion() {
        serve(PAYS_ADA_THEN_BOB);
        String run = start();
        page.open(proxy.url() + "/?run=" + run).see(".question", "Pay Ada?").click("Approve");
        page.see(".question[data-status=open]", "Pay Bob?");

        page.finishDoubleClickAt(page.placeOf("Approve")).click("Decline");

        Wait.until(() -> api.state(run).get("status").asText().equals("complete"));
        assertThat(Api.each(api.get("/questions?status=answered").get("data"), "answer"))
                .containsExactlyInAnyOrder("true", "false");
    }

    @Test
    void signingOutRemovesTheCardBeforeTheNextPageLoads() {
        rig.withTeam();
        serve(PAYS_ADA_THEN_BOB);
        api = api.as("alice");
        page.open(proxy.url() + "/?question=" + outageIn("Oslo"))
                .enter("API key or token", "secret-of-alice")
                .see(".question", "Oslo");

        // In one script, since the driver runs no other command while a page is loading.
        Object cards = page.driver.executeScript(
                "document.getElementById('sign-out').click(); return document.querySelectorAll('.question').length");

        assertThat(cards).isEqualTo(0L);
        page.see("dialog", "needs a key");
    }

    @Test
    void aMessageDoesNotAnswerAQuestionThatTheChatHasNotShown() {
        serve(PAYS_ADA_THEN_BOB);
        String session = api.session("custom");
        for (String message : List.of("Go", "no", "no")) api.turn(session, message);
        page.open(proxy.url() + "/?session=" + session).see(".outcome", 2);
        Hold hold = proxy.hold("GET /sessions/" + session);
        String unseen = api.turn(session, "Go again").get("question_id").asText();

        page.enter("Message", "yes");
        hold.awaitReply().release();

        page.see(".problem", "was not sent").see(".question[data-status=open]", "Pay Ada?");
        assertThat(statusOf(unseen)).isEqualTo("open");
        assertThat(page.driver.findElement(By.tagName("textarea")).getDomProperty("value"))
                .isEqualTo("yes");
    }

    @Test
    void theChatShowsWhatARunSaysAfterItsWait() {
        serve((_, run) -> {
            run.say(run.awaitSignal("scanned", String.class, Duration.ofDays(1)).orElseThrow());
            return Update.none();
        });
        String session = api.session("custom");
        String run = api.turn(session, "Go").get("run_id").asText();
        page.open(proxy.url() + "/?run=" + run).see(".wait", "Waiting for scanned, until");
        page.open(proxy.url() + "/?session=" + session).see(".wait", "Waiting for scanned, until");

        api.send("POST", "/runs/" + run + "/signals/scanned", "\"Leipzig\"").expect(200);
        page.see(".reply", "Leipzig").see(".wait", 0);
    }

    /** Leaves the browser inside the widget's frame. The host page's context comes from its own /context. */
    private HoldingProxy openWidget() {
        String html = "<script>window.holdpoint = {context: () => fetch('/context').then(() => ({}))}</script>"
                + "<script src='" + proxy.url() + "/widget.js' data-agent=custom></script>";
        Loopback site = rig.own(new Loopback(exchange -> {
            exchange.getResponseHeaders().add("Content-Type", "text/html");
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(html.getBytes(UTF_8));
            exchange.close();
        }));
        HoldingProxy host = rig.own(new HoldingProxy(site.url()));
        var widget = page.open(host.url())
                .driver
                .findElement(By.tagName("holdpoint-widget"))
                .getShadowRoot();
        widget.findElement(By.cssSelector("button")).click();
        page.driver.switchTo().frame(widget.findElement(By.cssSelector("iframe")));
        return host;
    }

    @Test
    void aTypedAnswerNamesTheQuestionThatWasShownWhenItWasSent() {
        serve(PAYS_ADA_THEN_BOB);
        HoldingProxy host = openWidget();
        page.enter("Message", "Go").see(".question", "Pay Ada?");

        Hold context = host.hold("GET /context");
        page.enter("Message", "yes");
        context.awaitReply();
        api.answer(openQuestion().get("run_id").asText(), "no");
        page.see(".question[data-status=open]", "Pay Bob?");
        context.release();

        page.see(".problem", "settled");
        assertThat(openQuestion().get("prompt").asText()).isEqualTo("Pay Bob?");
    }

    @Test
    void theWidgetTakesNoAnswerAfterStartingOver() {
        serve(PAYS_ADA_THEN_BOB);
        openWidget();
        page.enter("Message", "Go").see(".question", "Pay Ada?");

        Hold hold = proxy.hold("GET /agents/custom");
        page.click("Start over");
        hold.awaitReply();

        assertThat(page.count(".question, .composer")).isZero();
        hold.release();
        page.see(".empty", "What would you like to know?");
    }

    @Test
    void aToolsApprovalShowsItsOperationAndEveryDigit() {
        String arguments = "{\"amount\":20.50,\"rate\":1.123456789012345678,\"account\":9007199254740993}";
        Question<ToolCall, Boolean> approval = Question.approval("tool_approval", ToolCall::name);
        serve((_, run) -> {
            var _ = run.ask(approval, new ToolCall("shop", "refund", arguments, "POST https://shop.example/refunds"));
            return Update.none();
        });
        page.open(proxy.url() + "/?run=" + start()).see(".arguments", "Amount");

        assertThat(page.textOf(".arguments")).contains("20.50", "1.123456789012345678", "9007199254740993");
        page.click(By.cssSelector(".arguments summary"));
        assertThat(page.textOf(".question")).contains("POST https://shop.example/refunds");
        assertThat(page.textOf(".question pre"))
                .contains("\"amount\": 20.50", "\"rate\": 1.123456789012345678", "\"account\": 9007199254740993");
    }

    @Test
    void aPayloadShowsEveryDigit() {
        Question<Transfer, Boolean> transfer = Question.yesNo("transfer", _ -> "Transfer it?");
        serve((_, run) -> {
            var _ = run.ask(
                    transfer,
                    new Transfer(
                            9007199254740993L,
                            new BigDecimal("20.50"),
                            List.of(new BigDecimal("1.123456789012345678"))));
            return Update.none();
        });
        page.open(proxy.url() + "/?question=" + questionOf(start())).see(".facts", "Account");

        assertThat(page.textOf(".facts")).contains("9007199254740993", "20.50", "1.123456789012345678");
    }
}
