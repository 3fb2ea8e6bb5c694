// Drives the installed extension in a real VS Code, as a new user would: code-server on loopback, in Chromium.
// tests/editors/test_vscode.py starts the server and passes: URL, the folder, Chromium, a folder for screenshots.

import assert from "node:assert/strict";
import * as path from "node:path";
import { chromium } from "playwright-core";

const [url, folder, executablePath, screenshots] = process.argv.slice(2);
const browser = await chromium.launch({ executablePath, args: ["--no-sandbox", "--no-proxy-server"] });
const page = await browser.newPage({ viewport: { width: 1100, height: 620 }, deviceScaleFactor: 1.5 });
page.setDefaultTimeout(90_000);
await page.route((address) => address.hostname !== "127.0.0.1", (route) => route.abort());

const code = page.locator(".editor-group-container").first();
const line = (text) => code.locator(".view-line", { hasText: text });
const squiggle = code.locator(".squiggly-warning");
const shoot = (name, clip) => page.screenshot({ path: path.join(screenshots, name), clip });

async function step(name, body) {
  await body();
  console.log(`ok ${name}`);
}

async function open(file) {
  await page.locator(".explorer-folders-view .monaco-list-row", { hasText: file }).dblclick();
  await page.locator(".tab.active", { hasText: file }).waitFor();
}

const language = (name) => page.locator('[id="status.editor.mode"]', { hasText: name }).waitFor();

// The status bar has no position while the panel has the focus.
const cursorOn = (number) => code.locator(".active-line-number", { hasText: new RegExp(`^${number}$`) }).waitFor();

async function goTo(place) {
  await page.keyboard.press("Control+g");
  await page.locator(".quick-input-box input").fill(`:${place}`);
  await page.locator(".quick-input-list", { hasText: `line ${place.split(":")[0]}` }).waitFor();
  await page.keyboard.press("Enter");
}

try {
  await page.goto(`${url}/?folder=${encodeURIComponent(folder)}`);

  await step("a .pl file is Prolog, and shows its finding and its hint", async () => {
    await open("company.pl");
    await language("Prolog");
    await squiggle.waitFor();
    await line(/above\(ceo,\sX\).*loops/).waitFor();
  });

  await step("a long hint is not cut at 43 characters", async () => {
    await line(/Boss\s=\scto,\sReport\s=\sops\./).waitFor();
  });

  await step("the finding shows its witness", async () => {
    await page.keyboard.press("Control+b");
    await goTo("7:18");
    // A hover that is open does not change, and the witness comes after the finding.
    const witnessed = page.locator(".monaco-hover", { hasText: /try:\s\?-\sabove.*Left-recursive/s });
    for (let tries = 0; tries < 30 && !(await witnessed.isVisible()); tries++) {
      await page.keyboard.press("Escape");
      await page.keyboard.press("Control+k");
      await page.keyboard.press("Control+i");
      await witnessed.waitFor({ timeout: 3000 }).catch(() => undefined);
    }
    assert.ok(await witnessed.isVisible());
    await page.keyboard.press("Escape");
    await page.keyboard.press("Alt+F8");
    await code.locator(".marker-widget", { hasText: /try:\s\?-\sabove/ }).waitFor();
    await code.locator(".codelens-decoration a", { hasText: "pin" }).last().waitFor();
    await shoot("vscode.png", { x: 0, y: 0, width: 1100, height: 470 });
    await page.keyboard.press("Escape");
  });

  await step("a lens opens the tree beside the code, and a click there goes to the clause", async () => {
    await code.locator(".codelens-decoration a", { hasText: "tree" }).last().click();
    const panel = page.frameLocator("iframe.webview").frameLocator("#active-frame");
    const fact = panel.locator('[data-line="3"]').first();
    await fact.waitFor();
    assert.equal(await page.locator(".editor-group-container").count(), 2);
    await fact.click();
    await cursorOn(3);
    await shoot("tree.png");
  });

  await step("the panel keeps its keys, and finds a clause that has moved", async () => {
    const panel = page.frameLocator("iframe.webview").frameLocator("#active-frame");
    await page.keyboard.type("0+-");
    await line(/manages\(ceo,\scto\)\./).click();
    await page.keyboard.press("Control+Home");
    await page.keyboard.press("Enter");
    await cursorOn(2);
    assert.equal(await line("0+-").count(), 0);
    await panel.locator('[data-line="3"]').first().click();
    await cursorOn(4);
    await page.locator(".editor-group-container").last().locator(".tab").click({ button: "middle" });
    await line(/manages\(ceo,\scto\)\./).click();
    await page.keyboard.press("Control+Home");
    await page.keyboard.press("Delete");
  });

  await step("the fix removes the finding and changes the hint", async () => {
    await goTo("7:18");
    // After the last step's edit, the fix comes back only when the witness has run again.
    const fix = page.locator(".action-widget .monaco-list-row.focused", { hasText: "Call manages/2 first" });
    for (let tries = 0; tries < 30 && !(await fix.isVisible()); tries++) {
      await page.keyboard.press("Escape");
      await page.keyboard.press("Control+.");
      await fix.waitFor({ timeout: 3000 }).catch(() => undefined);
    }
    assert.ok(await fix.isVisible());
    await page.keyboard.press("Enter");
    await line(/above\(X,\sZ\)\s:-\smanages\(Y,\sZ\)/).waitFor();
    await squiggle.waitFor({ state: "detached" });
    await line(/above\(ceo,\sX\).*X\s=\scto\s;\sX\s=\sdev\s;\sX\s=\sops\./).waitFor();
  });

  await step("Perl and Soufflé are told by their text", async () => {
    await page.keyboard.press("Control+b");
    await open("script.pl");
    await language("Perl");
    await open("paths.dl");
    await language("Soufflé");
    await line(/path\(1,\sy\).*y\s=\s2/).waitFor();
    await open("hello.p");
    await language("Plain Text");
  });

  await step("Tab types a tab in a fact file, and the hint follows", async () => {
    await open("path.facts");
    await language("Datalog Facts");
    await page.keyboard.press("Control+End");
    await page.keyboard.type("1");
    await page.keyboard.press("Tab");
    await page.keyboard.type("7");
    await page.keyboard.press("Control+s");
    await open("paths.dl");
    await line(/y\s=\s2\s;\sy\s=\s7/).waitFor();
  });

  await step("more answers show, and a double click pins once", async () => {
    await open("numbers.pl");
    await code.locator(".codelens-decoration a", { hasText: "more answers" }).click();
    await line(/10\searlier.*X\s=\s1000010/).waitFor();
    await code.locator(".codelens-decoration a", { hasText: "pin" }).first().dblclick();
    await line(/%=\sX\s=\sa\./).first().waitFor();
    await page.waitForTimeout(1000);
    assert.equal(await line(/%=\sX\s=\sa\./).count(), 1);
  });

  await step("the test explorer runs a pin, and shows its suspect and the coverage", async () => {
    await open("rev.pl");
    await page.locator('.editor-group-container [class*="testing-run-glyph"]').first().waitFor();
    await page.keyboard.press("F1");
    await page.locator(".quick-input-box input").fill(">Test: Run Tests in Current File with Coverage");
    await page.locator(".quick-input-list .monaco-list-row.focused", { hasText: "with Coverage" }).waitFor();
    await page.keyboard.press("Enter");
    await page.locator(".test-coverage-bars", { hasText: "100" }).first().waitFor();
    await page.getByText(/Suspect:\sin\srev/).first().waitFor();
    await shoot("tests.png");
  });

  await step("the repair of a failing pin is a quick fix at the goal that is marked", async () => {
    await code.locator(".squiggly-info").first().waitFor();
    await code.locator(".tab.active").click();
    await goTo("2:31");
    const repair = page.locator(".action-widget .monaco-list-row.focused", { hasText: "to append(S, [H], R)" });
    // The suspect is marked before the search has ended.
    for (let attempt = 0; attempt < 60 && !(await repair.isVisible()); attempt++) {
      await page.keyboard.press("Escape");
      await page.keyboard.press("Control+.");
      await page.waitForTimeout(1000);
    }
    await shoot("repair.png");
    await page.keyboard.press("Enter");
    await line(/append\(S,\s\[H\],\sR\)/).waitFor();
    await code.locator(".squiggly-error").waitFor({ state: "detached" });
  });
} catch (error) {
  await shoot("failure.png");
  throw error;
} finally {
  await browser.close();
}
