// Uses the HTML pages in Chromium. test_rendering.py passes: their folder, Chromium, and a folder for screenshots.

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import * as path from "node:path";
import { pathToFileURL } from "node:url";

const { chromium } = createRequire(new URL("../../../editors/vscode/", import.meta.url))("playwright-core");
const [folder, executablePath, screenshots] = process.argv.slice(2);
const browser = await chromium.launch({ executablePath, args: ["--no-sandbox"] });
const page = await browser.newPage({ viewport: { width: 1200, height: 800 }, offline: true });
page.setDefaultTimeout(120_000);

const troubles = [];
page.on("pageerror", (error) => troubles.push(error));
page.on("console", (message) => troubles.push(message.text()));
page.on("dialog", (dialog) => troubles.push(dialog.message()));
page.on("request", (request) => request.isNavigationRequest() || troubles.push(request.url()));

const nodes = page.locator(".node:visible");
const selected = page.locator('[aria-selected="true"]');
const press = async (...keys) => {
  for (const key of keys) await page.keyboard.press(key);
};
const shoot = (name) => page.screenshot({ path: path.join(screenshots, `${name}.png`) });
const boxes = () => nodes.evaluateAll((all) => all.map((node) => node.getBoundingClientRect().toJSON()));
const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
const scale = () => nodes.first().evaluate((node) => node.getBoundingClientRect().width / node.offsetWidth);

async function noneOverlap() {
  const all = await boxes();
  const overlap = (one, other) => one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;
  assert.deepEqual(all.filter((one, place) => all.slice(0, place).some((other) => overlap(one, other))), []);
}

async function use(name, body) {
  await page.goto(pathToFileURL(path.join(folder, `${name}.html`)).href);
  await shoot(name);
  await noneOverlap();
  await body();
  assert.deepEqual(troubles, []);
  console.log(`ok ${name}`);
}

try {
  await use("small", async () => {
    assert.equal(await nodes.count(), 14);
    assert.ok((await boxes()).every(({ left, right, bottom }) => left >= 0 && right <= 1200 && bottom <= 800));
    await page.evaluate(() => addEventListener("plint-goto", (event) => (window.asked = event.detail)));
    await page.locator('[data-line="3"]').first().click();
    assert.deepEqual(await page.evaluate(() => window.asked), { path: "company.pl", line: 3 });
    assert.match(await page.locator("#details").innerText(), /company\.pl:3\s+manages\(cto, ops\)\./);

    await press("Home", "ArrowDown", "ArrowRight", "Enter");
    assert.equal(await page.evaluate(() => window.asked.line), 5);
    await press(" ");
    assert.equal(await nodes.count(), 4);
    assert.match(await selected.innerText(), /\+ 10 nodes, 2 answers, ∞/);
    await selected.locator(".fold").click();
    assert.equal(await nodes.count(), 14);

    const [light, before] = [await paper(), await scale()];
    await press("t", "+");
    assert.notEqual(await paper(), light);
    assert.ok((await scale()) > before * 1.2);
    await press("t");
    await page.emulateMedia({ colorScheme: "dark" });
    await page.locator('html[data-theme="dark"]').waitFor();
    await page.emulateMedia({ colorScheme: "light" });
  });

  await use("large", async () => {
    assert.ok((await scale()) >= 0.79);
    assert.ok((await boxes()).every(({ left, right }) => left >= 0 && right <= 1200));
    await press("n", "n", "n", "n", "n", "n", "n");
    assert.match(await selected.innerText(), /success: A = green/);
    await shoot("large-answer");
    await press("a");
    assert.ok((await nodes.count()) >= 290);
    await noneOverlap();
    await press("0");
    assert.ok((await boxes()).every(({ right }) => right <= 1200));
    await press("o");
    await noneOverlap();
    await shoot("large-outline");
  });

  await use("wide", async () => {
    assert.equal(await page.locator("body.outline").count(), 1);
    assert.equal(await nodes.count(), 61);
  });

  await use("loop", async () => {
    assert.equal(await page.locator("#slice .added").innerText(), "false");
    assert.equal(await page.locator("#slice .struck").last().innerText(), ", manages(Y, Z)");
  });

  await use("graph", async () => {
    assert.equal(await page.locator(".band").count(), 3);
    await press("ArrowDown", "ArrowDown");
    assert.match(await page.locator("#details").innerText(), /strata\.dl:7, non-recursive rule/);
    await press(" ");
    assert.equal(await nodes.count(), 2);
    await press("a");
    assert.equal(await nodes.count(), 6);
  });

  await use("empty", async () => assert.match(await page.locator("#verdict").innerText(), /^0 predicates/));

  for (const name of ["awkward", "awkward-graph"]) {
    await use(name, async () => {
      await press("a");
      const text = await page.locator("#canvas").innerText();
      for (const atom of ["'</script><img src=x onerror=alert(1)>'", "'a\"b'", "'<!-- {{script}}'"]) assert.ok(text.includes(atom), atom);
      assert.equal(await page.locator("img").count(), 0);
    });
  }
} finally {
  await browser.close();
}
