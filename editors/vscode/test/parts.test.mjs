// The parts that need no editor: the TextMate grammars, in VS Code's own engine, and the search for the program.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import * as os from "node:os";
import * as path from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { transformSync } from "esbuild";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (file) => fs.readFileSync(fileURLToPath(new URL(file, import.meta.url)), "utf8");

await oniguruma.loadWASM(fs.readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => JSON.parse(read(`../syntaxes/${scope.replace("source.", "")}.json`)),
});

async function check(language, text, expected) {
  const grammar = await registry.loadGrammar(`source.${language}`);
  const scopes = new Map();
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    tokens.forEach((token) => scopes.set(line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)));
    state = ruleStack;
  }
  for (const [token, scope] of Object.entries(expected)) {
    assert.ok(scopes.get(token)?.startsWith(scope), `${token} is ${scopes.get(token)}, not ${scope}`);
  }
}

test("a quote or a percent sign in a character code opens nothing", () =>
  check("prolog", `p(0'', 0'%, 0'", Ünit) :- q(1.5e3). % done`, {
    "0'%": "constant.character",
    Ünit: "variable",
    ":-": "keyword.control",
    q: "entity.name.function",
    "1.5e3": "constant.numeric",
    "% done": "comment",
  }));

test("an unclosed quote ends with its line", () => check("prolog", "p('it).\nq(X).", { X: "variable" }));

test("a query is code, and its pin a comment", () =>
  check("prolog", "%? above(Who).\n%= Who = a.", { "%?": "keyword", Who: "variable", " Who = a.": "comment" }));

test("textbook Datalog has its own signs", () =>
  check("datalog", "Par(X) ← not q(X), X ≠ 1.", { Par: "entity", "←": "keyword", not: "keyword", "≠": "keyword" }));

test("in Soufflé a percent sign is an operator", () =>
  check("souffle", ".decl r(x: number) // rows\nr(y % 2).", {
    ".decl": "storage",
    number: "support.type",
    "// rows": "comment",
    "%": "keyword.operator",
  }));

test("the workspace's virtual environment comes first, and only if the folder is given", async () => {
  const source = transformSync(read("../src/locate.ts"), { loader: "ts" }).code;
  const { findPlint } = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "plint"));
  const [local, global] = [".venv/bin/plint", "tools/plint"].map((file) => path.join(folder, file));
  for (const file of [local, global]) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, "", { mode: 0o755 });
  }
  const environment = { PATH: [".", path.dirname(global)].join(path.delimiter) };
  assert.equal(findPlint("", [folder], environment), local);
  assert.equal(findPlint("", [], environment), global);
  assert.equal(findPlint("${workspaceFolder}/tools/plint", [folder], {}), global);
  assert.equal(findPlint("tools/plint", [], {}), undefined);
  assert.equal(findPlint(folder, [], environment), undefined);
  fs.rmSync(folder, { recursive: true });
});

test("a line is followed through edits", async () => {
  const source = transformSync(read("../src/lines.ts"), { loader: "ts" }).code;
  const { lineAfter } = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  const edit = (line, character, endLine, endCharacter, text) => ({
    range: { start: { line, character }, end: { line: endLine, character: endCharacter } },
    text,
  });
  assert.equal(lineAfter(5, [edit(1, 3, 1, 3, "a\r\nb\n"), edit(0, 0, 1, 0, "")]), 6);
  assert.equal(lineAfter(5, [edit(5, 0, 5, 0, "% Above.\n")]), 6);
  assert.equal(lineAfter(5, [edit(5, 4, 5, 4, "\n"), edit(7, 0, 9, 0, "")]), 5);
  assert.equal(lineAfter(5, [edit(5, 0, 6, 0, "")]), undefined);
});
