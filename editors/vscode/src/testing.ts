// Puts pinned queries and plunit tests into the test explorer, and runs them, with coverage if that is asked for.

import * as vscode from "vscode";
import { ExecuteCommandRequest, LanguageClient, Location, Range } from "vscode-languageclient/node";
import { LANGUAGES } from "./languages";

/** Lines count from 0. */
interface Listed {
  name: string;
  line: number;
}

interface Outcome extends Listed {
  verdict: "passed" | "failed" | "skipped";
  reason: string;
  difference: string[];
  suspects: { location: Location; message: string }[];
}

interface CoveredClause {
  uri: string;
  range: Range;
  entered: number;
  succeeded: number;
}

const PAUSE_MILLISECONDS = 400;

export class TestExplorer implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController("plint", "plint");
  private readonly subscriptions: vscode.Disposable[] = [this.controller];
  private readonly details = new WeakMap<vscode.FileCoverage, vscode.StatementCoverage[]>();
  private readonly timers = new Map<string, NodeJS.Timeout>();
  private isShown = false;

  constructor(private readonly client: () => LanguageClient | undefined) {
    const { Run, Coverage } = vscode.TestRunProfileKind;
    // The project is searched only once the explorer is opened. Until then the open files are enough.
    this.controller.resolveHandler = this.controller.refreshHandler = () => {
      this.isShown = true;
      return this.refresh();
    };
    this.controller.createRunProfile("Run", Run, (request, token) => this.run(request, token, false), true);
    const covering = this.controller.createRunProfile("Run with Coverage", Coverage, (request, token) =>
      this.run(request, token, true),
    );
    covering.loadDetailedCoverage = async (_, file) => this.details.get(file) ?? [];
    this.subscriptions.push(
      vscode.workspace.onDidOpenTextDocument((document) => this.listSoon(document)),
      vscode.workspace.onDidChangeTextDocument((change) => this.listSoon(change.document)),
      vscode.workspace.onDidDeleteFiles(() => this.refresh()),
      vscode.workspace.onDidRenameFiles(() => this.refresh()),
    );
  }

  /** Call when the server has started. */
  async refresh(): Promise<void> {
    const open = vscode.workspace.textDocuments.filter(isProgram).map((document) => document.uri.toString());
    const root = vscode.workspace.workspaceFolders?.[0]?.uri.toString();
    const found = this.isShown && root ? await this.ask<string[]>("plint.testFiles", { uri: root }) : [];
    const uris = new Set([...open, ...(found ?? []).map((uri) => vscode.Uri.parse(uri).toString())]);
    this.controller.items.forEach((file) => uris.has(file.id) || this.controller.items.delete(file.id));
    for (const uri of uris) {
      await this.list(vscode.Uri.parse(uri));
    }
  }

  dispose(): void {
    this.timers.forEach(clearTimeout);
    this.subscriptions.forEach((each) => each.dispose());
  }

  private listSoon(document: vscode.TextDocument): void {
    if (isProgram(document)) {
      const id = document.uri.toString();
      clearTimeout(this.timers.get(id));
      this.timers.set(id, setTimeout(() => void this.list(document.uri), PAUSE_MILLISECONDS));
    }
  }

  private async list(uri: vscode.Uri): Promise<void> {
    const id = uri.toString();
    const tests = await this.ask<Listed[]>("plint.listTests", { uri: id });
    if (!tests?.length) {
      this.controller.items.delete(id);
      return;
    }
    const file = this.controller.items.get(id) ?? this.controller.createTestItem(id, vscode.workspace.asRelativePath(uri), uri);
    this.controller.items.add(file);
    const seen = new Map<string, number>();
    file.children.replace(
      tests.map(({ name, line }) => {
        // The line is no part of the id, so that a test keeps its result while the text above it is edited.
        seen.set(name, (seen.get(name) ?? 0) + 1);
        const item = this.controller.createTestItem(`${name} ${seen.get(name)}`, name, uri);
        item.range = new vscode.Range(line, 0, line, 0);
        return item;
      }),
    );
  }

  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken, covers: boolean): Promise<void> {
    const run = this.controller.createTestRun(request);
    const chosen = request.include ?? [...this.controller.items].map(([, file]) => file);
    const clauses: CoveredClause[] = [];
    for (const file of new Set(chosen.map((item) => item.parent ?? item))) {
      await this.list(file.uri!);
      const isAmong = (items: readonly vscode.TestItem[], test: vscode.TestItem) =>
        items.some((item) => item.id === file.id || (item.id === test.id && item.uri?.toString() === file.id));
      const tests = [...file.children]
        .map(([, test]) => test)
        .filter((test) => isAmong(chosen, test) && !isAmong(request.exclude ?? [], test));
      if (token.isCancellationRequested || tests.length === 0) {
        continue;
      }
      tests.forEach((test) => run.started(test));
      const argument = { uri: file.id, lines: tests.map((test) => test.range!.start.line), coverage: covers };
      const result = await this.ask<{ tests: Outcome[]; coverage: CoveredClause[] }>("plint.runTests", argument, token);
      for (const test of tests) {
        report(run, test, result?.tests.find((outcome) => outcome.line === test.range!.start.line));
      }
      clauses.push(...(result?.coverage ?? []));
    }
    this.addCoverage(run, clauses);
    run.end();
  }

  private addCoverage(run: vscode.TestRun, clauses: CoveredClause[]): void {
    for (const uri of new Set(clauses.map((clause) => clause.uri))) {
      // The tests of several files may cover one clause.
      const totals = new Map<string, CoveredClause>();
      for (const clause of clauses.filter((each) => each.uri === uri)) {
        const place = JSON.stringify(clause.range);
        const { entered, succeeded } = totals.get(place) ?? { entered: 0, succeeded: 0 };
        totals.set(place, { ...clause, entered: entered + clause.entered, succeeded: succeeded + clause.succeeded });
      }
      const statements = [...totals.values()].map(({ range, entered, succeeded }) => {
        const branch = new vscode.BranchCoverage(succeeded, asRange(range), "the clause succeeds");
        return new vscode.StatementCoverage(entered, asRange(range), [branch]);
      });
      const file = vscode.FileCoverage.fromDetails(vscode.Uri.parse(uri), statements);
      this.details.set(file, statements);
      run.addCoverage(file);
    }
  }

  private async ask<T>(command: string, argument: object, token?: vscode.CancellationToken): Promise<T | undefined> {
    const client = this.client();
    const parameters = { command, arguments: [argument] };
    try {
      return client?.isRunning() ? await client.sendRequest(ExecuteCommandRequest.type, parameters, token) : undefined;
    } catch (error) {
      client?.outputChannel.appendLine(`${command}: ${error}`);
      return undefined;
    }
  }
}

function report(run: vscode.TestRun, test: vscode.TestItem, outcome: Outcome | undefined): void {
  if (outcome?.verdict === "passed") {
    run.passed(test);
  } else if (outcome?.verdict === "failed") {
    const side = (sign: string) =>
      outcome.difference
        .filter((line) => line[0] === sign || line[0] === " ")
        .map((line) => line.slice(2))
        .join("\n");
    const failure = outcome.difference.length
      ? vscode.TestMessage.diff(outcome.reason, side("-"), side("+"))
      : new vscode.TestMessage(outcome.reason);
    failure.location = new vscode.Location(test.uri!, test.range!);
    const suspects = outcome.suspects.map(({ location, message }) => {
      const suspect = new vscode.TestMessage(`Suspect: ${message}`);
      suspect.location = new vscode.Location(vscode.Uri.parse(location.uri), asRange(location.range));
      return suspect;
    });
    run.failed(test, [failure, ...suspects]);
  } else {
    run.skipped(test);
    run.appendOutput(`${test.label}: ${outcome?.reason ?? "it did not run"}\r\n`, undefined, test);
  }
}

function isProgram(document: vscode.TextDocument): boolean {
  return LANGUAGES.includes(document.languageId) && document.uri.scheme === "file";
}

function asRange({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}
