package dev.holdpoint.http.playground;

import static org.assertj.core.api.Assertions.assertThat;
import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;
import static org.bsc.langgraph4j.action.AsyncNodeAction.node_async;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Tool;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Browser;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.toolagent.InteractiveAction;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.state.AgentState;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;

/** Voting, editing and filling in a form, in the browser. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ApprovalsIT {
    enum Speed {
        STANDARD,
        EXPRESS
    }

    record Order(String item) {}

    record Address(String city, String street) {}

    record Delivery(
            @JsonPropertyDescription("Who signs for it.") String recipient,
            BigDecimal value,
            int parcels,
            boolean insured,
            Speed speed,
            LocalDate day,
            Optional<Instant> pickup,
            Optional<Address> address,
            Optional<List<Long>> serials) {}

    private static final Question<Order, Delivery> DELIVERY =
            Question.form("delivery", order -> "How should the " + order.item() + " be sent?", Delivery.class);

    private static final String RULES = """
            rules:
              - name: huge-refunds
                when: tool == "refund" && args.body.amount > 100000
                approvers: {groups: [directors]}
              - name: large-refunds
                when: tool == "refund" && args.body.amount > 1000
                approvers: {groups: [finance], users: [grace], count: 2}
              - name: small-refunds
                when: tool == "refund" && args.body.amount <= 20
                approve: true
              - name: deliveries
                when: type == "delivery"
                approvers: {groups: [finance], count: 2}
            """;

    private static final String BANK = """
            {"openapi": "3.0.3", "info": {"title": "Bank", "version": "1"}, "paths": {"/refunds": {"post": {
              "operationId": "refund", "responses": {"200": {"description": "ok"}},
              "requestBody": {"required": true, "content": {"application/json": {"schema": {"type": "object",
                "properties": {"amount": {"type": "number"}, "account": {"type": "integer"}}}}}}}}}}
            """;

    private static final String EDITOR = "Arguments to send instead (JSON)";

    @AutoClose
    private final Browser page = new Browser();

    private final List<Delivery> deliveries = new CopyOnWriteArrayList<>();

    private Rig rig;
    private Api api;
    private Receiver bank;

    @BeforeEach
    void setUp() {
        rig = new Rig(StoreKind.SQLITE);
        deliveries.clear();
        page.driver.executeCdpCommand("Emulation.setTimezoneOverride", Map.of("timezoneId", "Europe/Oslo"));
    }

    @AfterEach
    void nothingWentWrongOnThePage() throws Exception {
        try (Rig _ = rig) {
            page.open("about:blank");
            assertThat(page.errors()).isEmpty();
        }
    }

    private Agent courier() {
        return new OneNode((_, run) -> {
            deliveries.add(run.ask(DELIVERY, new Order("lamp")));
            return Update.none();
        });
    }

    private void serveWithRules() throws IOException {
        bank = rig.own(new Receiver());
        Path rules = Files.writeString(rig.folder().resolve("approvals.yaml"), RULES);
        api = rig.set("HOLDPOINT_APPROVALS", rules.toString())
                .set(
                        "HOLDPOINT_API_KEYS",
                        "ada:secret-of-ada,grace:secret-of-grace,fay:secret-of-fay::finance,"
                                + "finn:secret-of-finn::finance,dara:secret-of-dara::directors")
                .file("bank.json", BANK)
                .file("shop.yaml", """
                        name: shop
                        instructions: Help.
                        tools:
                          - {type: openapi, spec: bank.json, base_url: "%s"}
                        """.formatted(bank.url()))
                .serve(courier())
                .api();
    }

    private static String questionOf(Api owner, String agent, String message) {
        return owner.settled(owner.start(agent, Map.of("message", message)))
                .get("question_id")
                .asText();
    }

    private String refundOf(int amount) {
        Act call = Act.useTools("refund {'body':{'amount':" + amount + "}}");
        return questionOf(
                api.as("ada"), "shop", rig.model().script(call, Act.say("Done")).tag());
    }

    private void openAs(String name, String question) {
        page.open(api.url() + "/?question=" + question)
                .enter("API key or token", "secret-of-" + name)
                .see(".question", 1);
    }

    @Test
    void anApproverSeesWhatLedToAQuestionAndOpensItsRun() throws IOException {
        serveWithRules();
        openAs("fay", questionOf(api.as("ada"), "custom", "<b>A lamp</b> for my aunt"));

        page.see(".context", "ada: <b>A lamp</b> for my aunt")
                .click("Open its run")
                .see(".run-status", "waiting");
    }

    private void vote(String name, String question, Object value, String comment) {
        api.as(name).post("/questions/" + question + "/answer", Map.of("value", value, "comment", comment));
    }

    private WebElement field(String label) {
        return page.driver.findElement(By.xpath("//label[span='" + label + "']/*[2]"));
    }

    private void type(String label, String text) {
        field(label).sendKeys(Keys.chord(Keys.CONTROL, "a"), Keys.DELETE, text);
    }

    /** Which keys fill in a date depends on the browser's locale. */
    private void pick(String label, String value) {
        page.driver.executeScript(
                "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input', {bubbles: true}))",
                field(label),
                value);
    }

    @Test
    void aVoteThatIsNotEnoughIsShownAndCannotBeRepeated() throws IOException {
        serveWithRules();
        String question = refundOf(5000);
        openAs("fay", question);
        page.see(".rule", "large-refunds")
                .see(".rule", "grace or anyone in finance")
                .see(".rule", "0 of 2");

        type("Comment (optional)", "<b>Receipt</b> seen");
        page.press(Keys.TAB, Keys.ENTER)
                .see(".waiting", "Your vote is recorded. Waiting for 1 more person")
                .see(".rule", "1 of 2")
                .see(".list li", "1 of 2")
                .see(".votes", "<b>Receipt</b> seen");
        assertThat(page.textOf(".question button")).isEqualTo("Edit the arguments");
        assertThat(bank.received()).isEmpty();

        vote("grace", question, true, "Agreed");
        page.see(".outcome", "Approved by fay and grace").see(".votes", "Agreed");
        assertThat(page.count("[role=alert], .question button")).isZero();
        assertThat(bank.await(1).getFirst().text()).contains("5000");
    }

    @Test
    void theOwnerIsToldWhomItWaitsFor() throws IOException {
        serveWithRules();
        String question = refundOf(5000);
        openAs("ada", question);
        page.see(".waiting", "Waiting for 2 people: grace or anyone in finance.");

        vote("finn", question, true, "Fine");

        page.see(".waiting", "Waiting for 1 more person").see(".votes", "finn approved");
        assertThat(page.count(".question button")).isZero();
    }

    @Test
    void anEditIsRefusedBesideItsTextAndThenSentWithEveryDigit() throws IOException {
        serveWithRules();
        String question = refundOf(5000);
        openAs("fay", question);
        page.click("Edit the arguments");
        assertThat(page.textOf(".question button")).isEqualTo("Approve with this edit\nDiscard the edit");

        type(EDITOR, "{\"body\": ");
        page.click("Approve with this edit").see(".editor .problem", "not valid JSON");
        String unfit = "{\"body\": {\"amount\": \"lots\"}}";
        type(EDITOR, unfit);
        page.click("Approve with this edit").see(".editor .problem", "body.amount");
        assertThat(field(EDITOR).getDomProperty("value")).isEqualTo(unfit);

        type(EDITOR, "{\"body\": {\"amount\": 2000.123456789012345670, ");
        vote("finn", question, true, "As it was");
        page.see(".votes", "finn").press(Keys.ARROW_DOWN, "\"account\": 9007199254740993}}");
        page.click("Approve with this edit")
                .see(".detail .banner", "Your edit was sent")
                .see(".arguments", "2000.123456789012345670")
                .see(".rule", "1 of 2");
        assertThat(page.textOf(".votes")).contains("fay approved").doesNotContain("finn");
        String replacement =
                api.as("fay").get("/questions/" + question).get("replaced_by").asText();
        assertThat(page.driver.getCurrentUrl()).endsWith(replacement);

        vote("finn", replacement, true, "Better");
        assertThat(bank.await(1).getFirst().text()).contains("2000.123456789012345670", "9007199254740993");
        page.click("See the request before the edit").see(".outcome", "Replaced by an edit");
        page.click("Open the edited request").see(".outcome", "Approved by fay and finn");
    }

    @Test
    void anEditMayBeSettledByARuleOrPassToOtherPeople() throws IOException {
        serveWithRules();
        openAs("fay", refundOf(5000));
        page.click("Edit the arguments");
        type("Body › Amount", "500000 euros");
        page.click("Approve with this edit").see(".editor input:focus:invalid", 1);
        type("Body › Amount", "500000.10");
        page.driver.navigate().refresh();
        page.see(".question button", "Approve with this edit").see(".question button", 2);
        assertThat(field(EDITOR).getDomProperty("value")).contains("\"amount\": 500000.10");
        page.click("Approve with this edit").see(".detail", "It is now with other people");
        page.click("Superseded")
                .click(By.cssSelector(".list a"))
                .see(".question", "The edited request is with other people")
                .see(".detail a:not([hidden])", 0);

        String question = refundOf(5000);
        page.open(api.url() + "/?question=" + question).click("Edit the arguments");
        type(EDITOR, "{\"body\": {\"amount\": 5}}");
        page.click("Approve with this edit").see(".detail .banner", "Your edit was sent");
        String replacement =
                api.as("ada").get("/questions/" + question).get("replaced_by").asText();
        page.click("Sign out").see("dialog", "needs a key");
        openAs("ada", replacement);
        page.see(".outcome", "Approved by the rule small-refunds");
    }

    @Test
    void anEditThatWasNotSentIsNeverTakenForApproved() throws IOException {
        serveWithRules();
        String question = refundOf(5000);
        openAs("fay", question);
        page.click("Edit the arguments");
        type(EDITOR, "{\"body\": {\"amount\": 1500}}");
        page.click("Discard the edit").see(".editor", 0).press(Keys.ENTER);
        assertThat(field(EDITOR).getDomProperty("value")).contains("5000");
        page.driver.navigate().refresh();
        page.see(".question button", "Decline").click("Edit the arguments");
        type(EDITOR, "{\"body\": {\"amount\": 1600}}");

        vote("finn", question, true, "Yes");
        vote("grace", question, true, "Yes");

        page.see(".outcome", "Approved by finn and grace").see(".problem", "Your edit was not applied");
        assertThat(page.textOf(".unsent")).isEqualTo("{\"body\": {\"amount\": 1600}}");
    }

    @Test
    void aGraphsStateIsUpdatedFromTheInbox() throws GraphStateException {
        var sent = new CopyOnWriteArrayList<Object>();
        var graph = new StateGraph<>(AgentState::new)
                .addNode("draft", node_async(_ -> Map.of("subject", "Helo")))
                .addNode("send", node_async(state -> {
                    sent.add(state.data().get("subject"));
                    return Map.of();
                }))
                .addEdge(START, "draft")
                .addEdge("draft", "send")
                .addEdge("send", END);
        var config = CompileConfig.builder().interruptBefore("send").build();
        api = rig.serve(GraphAgent.of("mailer", graph, config)).api();
        page.open(api.url() + "/?question=" + questionOf(api, "mailer", "Go"))
                .click("Update the state")
                .click("Approve with this edit")
                .see(".editor .problem", "empty");

        type("State update (JSON)", "{\"subject\": \"Hello\"}");
        page.click("Approve with this edit").see(".outcome", "with an update");

        assertThat(Wait.until(() -> sent, all -> !all.isEmpty())).containsExactly("Hello");
    }

    @Test
    void theOwnersChatGoesOnToTheEditedRequest() throws IOException {
        serveWithRules();
        Act call = Act.useTools("refund {'body':{'amount':5000}}");
        page.open(api.url() + "/?agent=shop")
                .enter("API key or token", "secret-of-ada")
                .enter("Message", rig.model().script(call, Act.say("Done")).tag())
                .see(".waiting", "Waiting for 2 people");
        Api fay = api.as("fay");
        String question = fay.get("/questions?status=open").at("/data/0/id").asText();

        fay.post(
                "/questions/" + question + "/answer",
                Map.of("value", true, "arguments", Map.of("body", Map.of("amount", 4000))));

        page.see(".outcome", "Replaced by an edit")
                .see(".question[data-status=open]", "4000")
                .see(".waiting", "Waiting for 1 more person");
        assertThat(page.count(".question button")).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {"/?agent=custom", "/embed?agent=custom"})
    void aFormIsFilledInTheChatAndTheWidget(String path) {
        api = rig.serve(courier()).api();
        page.open(api.url() + path).enter("Message", "Go").see(".question", "Who signs for it.");
        type("Recipient", "Ada");
        // The agent asks again in a new turn, which must not empty the form.
        page.enter("Message", "Quickly").see("article.turn", 2).see("article.turn:last-child .question", 1);
        field("Recipient").sendKeys(Keys.TAB, "20.50", Keys.TAB, "3000000000", Keys.TAB, "N", Keys.TAB, "E");
        pick("Day", "2030-01-31");
        pick("Pickup (optional)", "2030-01-30T09:30");
        type("Serials (optional)", "[9007199254740993]");
        type("City", "Oslo");
        page.click("Answer").see("textarea:focus:invalid", 1).press("Storgata 1");

        page.click("Answer").see(".question .problem", "parcels");
        type("Parcels", "3");
        page.press(Keys.ENTER).see(".outcome", "Answered").see(".question .facts", "20.50");

        assertThat(Wait.until(() -> deliveries, all -> !all.isEmpty()))
                .containsExactly(new Delivery(
                        "Ada",
                        new BigDecimal("20.50"),
                        3,
                        false,
                        Speed.EXPRESS,
                        LocalDate.of(2030, 1, 31),
                        Optional.of(Instant.parse("2030-01-30T08:30:00Z")),
                        Optional.of(new Address("Oslo", "Storgata 1")),
                        Optional.of(List.of(9007199254740993L))));
    }

    @Test
    void aToolsFormRequiresItsFieldsUnlessItIsDeclined() {
        var schema = (ObjectNode) Api.json("{'properties': {'street': {'type': 'string'}}, 'required': ['street']}");
        var ship = new InteractiveAction() {
            @Override
            public Reply begin(ObjectNode arguments, Credentials credentials) {
                return new NeedsInput(List.of(new Request("address", "Where to?", schema, null)), "");
            }

            @Override
            public Reply resume(ObjectNode arguments, String state, List<Answer> answers, Credentials credentials) {
                return new Finished("accepted: " + answers.getFirst().accepted(), List.of());
            }
        };
        var tool = new ServerTool(
                "shop", new Tool("ship", "Ships", Json.object().put("type", "object"), null), false, true, ship);
        api = rig.serve(new ToolAgent("clerk", "Ships", "Help.", tool)).api();
        FakeModel.Script script = rig.model().script(Act.useTools("ship {}"), Act.say("Not shipped"));
        page.open(api.url() + "/?agent=clerk").enter("Message", script.tag()).see(".question", "Where to?");

        assertThat(field("Street").getDomProperty("required")).isEqualTo("true");
        field("Decline (optional)").sendKeys("Y");
        page.click("Answer").see(".outcome", "Answered");

        assertThat(script.call(1).toolResults()).containsExactly("accepted: false");
    }

    @Test
    void aLaterVoterStartsFromAnEarlierAnswer() throws IOException {
        serveWithRules();
        String question = questionOf(api.as("ada"), "custom", "Go");
        openAs("fay", question);
        type("Recipient", "Bo");

        vote("finn", question, """
                {"recipient": "Ada\\nLovelace", "value": 1.123456789012345678, "parcels": 2, "insured": true,
                 "speed": "standard", "day": "2030-01-31", "pickup": "2030-01-30T09:30:00.250+05:00"}
                """, "From the order");
        page.see(".votes", "1.123456789012345678").see(".rule", "1 of 2").press("b");
        assertThat(field("Recipient").getDomProperty("value")).isEqualTo("Bob");

        page.click("Start from finn’s answer");
        assertThat(field("Pickup (optional)").getDomProperty("value")).isEqualTo("2030-01-30T05:30");
        page.click("Answer").see(".outcome", "Answered by finn and fay");
        assertThat(Wait.until(() -> deliveries, all -> !all.isEmpty()).getFirst())
                .extracting(Delivery::value, Delivery::address)
                .containsExactly(new BigDecimal("1.123456789012345678"), Optional.empty());
    }
}
