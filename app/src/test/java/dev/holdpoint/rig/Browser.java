package dev.holdpoint.rig;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.Point;
import org.openqa.selenium.Rectangle;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogEntry;

/** Headless Chromium, used as a person uses it: by what things say. Every look waits for the page to catch up. */
public final class Browser implements AutoCloseable {
    private static final Path AXE = Path.of("../node_modules/axe-core/axe.min.js");

    /** A theme changes only colours, so the second one is checked only for contrast. */
    private static final String FIND_VIOLATIONS = """
            const [done, root, found] = [arguments[0], document.documentElement, []];
            const original = root.dataset.theme ?? "";
            (async () => {
              for (const [theme, options] of [["light", {}], ["dark", {runOnly: ["color-contrast"]}]]) {
                root.dataset.theme = theme;
                const {violations} = await axe.run({...options, iframes: false, preload: false, resultTypes: ["violations"]});
                for (const {id, nodes} of violations)
                  found.push(`${theme}, ${id}: ${nodes[0].html.slice(0, 200)} ${nodes[0].failureSummary}`);
              }
              root.dataset.theme = original;
              return found;
            })().then(done, (error) => done([String(error)]));
            """;

    public final ChromeDriver driver;

    public Browser() {
        var options = new ChromeOptions()
                .setBinary(onPath("chromium", "chromium-browser", "google-chrome"))
                .addArguments(
                        "--headless",
                        "--disable-gpu",
                        "--disable-quic",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-dev-shm-usage",
                        "--window-size=1360,900",
                        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost");
        // Chromium refuses to start as root with its sandbox on.
        if (System.getProperty("user.name").equals("root")) options.addArguments("--no-sandbox");
        options.setCapability("goog:loggingPrefs", Map.of("browser", "SEVERE"));
        driver = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(onPath("chromedriver"))
                        .build(),
                options);
    }

    private static File onPath(String... names) {
        return Arrays.stream(names)
                .flatMap(name -> Arrays.stream(System.getenv("PATH").split(File.pathSeparator, -1))
                        .map(folder -> new File(folder, name)))
                .filter(File::canExecute)
                .findFirst()
                .orElseThrow(() -> new AssertionError(names[0] + " is not on the PATH. scripts/test installs it."));
    }

    public Browser open(String url) {
        driver.get(url);
        return this;
    }

    /** The page may replace an element between finding and using it. */
    private void until(String what, BooleanSupplier holds) {
        try {
            Wait.until(() -> {
                try {
                    return holds.getAsBoolean();
                } catch (WebDriverException | NoSuchElementException notYet) {
                    return false;
                }
            });
        } catch (RuntimeException e) {
            throw new AssertionError("Waited for " + what + " on:\n" + textOf("body") + "\n" + errors(), e);
        }
    }

    public String textOf(String css) {
        return driver.findElements(By.cssSelector(css)).stream()
                .map(WebElement::getText)
                .collect(Collectors.joining("\n"));
    }

    public int count(String css) {
        return driver.findElements(By.cssSelector(css)).size();
    }

    public Browser see(String css, String text) {
        until(css + " with " + text, () -> count(css) > 0 && textOf(css).contains(text));
        return this;
    }

    public Browser see(String css, int count) {
        until(count + " of " + css, () -> count(css) == count);
        return this;
    }

    /** The last button or link that says this. */
    public Browser click(String words) {
        return click(By.xpath(
                "//*[self::button or self::a or self::option][normalize-space()='" + words + "'][not(@hidden)]"));
    }

    public Browser click(By by) {
        until(by.toString(), () -> {
            driver.findElements(by).getLast().click();
            return true;
        });
        return this;
    }

    /** The middle of the button that says this, on a page that has not scrolled. */
    public Point placeOf(String words) {
        Rectangle box = driver.findElement(By.xpath("//button[normalize-space()='" + words + "']"))
                .getRect();
        return box.getPoint().moveBy(box.getWidth() / 2, box.getHeight() / 2);
    }

    /** On whatever is there now, without waiting for it to take a click. */
    public Browser clickAt(Point place) {
        new Actions(driver).moveToLocation(place.getX(), place.getY()).click().perform();
        return this;
    }

    /** Only the second click of the two, so that a test can let the page change between them. */
    public Browser finishDoubleClickAt(Point place) {
        for (String type : List.of("mousePressed", "mouseReleased")) {
            driver.executeCdpCommand(
                    "Input.dispatchMouseEvent",
                    Map.of("type", type, "x", place.getX(), "y", place.getY(), "button", "left", "clickCount", 2));
        }
        return this;
    }

    /** Into the box with this label, followed by Enter. */
    public Browser enter(String label, String text) {
        until(label, () -> {
            driver.findElement(By.xpath("//*[@aria-label='" + label + "'] | //label[span='" + label + "']/input"))
                    .sendKeys(text, Keys.ENTER);
            return true;
        });
        return this;
    }

    /** To whatever has the focus. */
    public Browser press(CharSequence... keys) {
        new Actions(driver).sendKeys(keys).perform();
        return this;
    }

    /** Script errors and breaches of the content security policy, since the last call. A refused request is neither. */
    public List<String> errors() {
        return driver.manage().logs().get("browser").getAll().stream()
                .map(LogEntry::getMessage)
                .filter(line -> !line.contains("Failed to load resource"))
                .toList();
    }

    /** Fails if axe-core finds a violation in the current page or frame, in the light theme or in the dark one. */
    public Browser checkAccessibility() {
        try {
            driver.executeScript(Files.readString(AXE));
        } catch (IOException e) {
            throw new AssertionError(AXE + " cannot be read. npm ci installs it.", e);
        }
        assertThat((List<?>) driver.executeAsyncScript(FIND_VIOLATIONS))
                .as("accessibility violations")
                .isEmpty();
        return this;
    }

    @Override
    public void close() {
        driver.quit();
    }
}
