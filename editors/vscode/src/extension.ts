// Starts `plint server` for Prolog and Datalog files, and restarts it when the way to find it changes.

import * as vscode from "vscode";
import { ExecuteCommandRequest, LanguageClient } from "vscode-languageclient/node";
import { ExplanationPanel, QueryPlace } from "./explanations";
import { LANGUAGES, correctLanguage } from "./languages";
import { findPlint } from "./locate";
import { TestExplorer } from "./testing";
import { traceLog } from "./tracing";

const INSTALL = "pipx install path/to/plint";
const RUN_WITH_SWIPL = "plint.runWithSwipl";

let client: LanguageClient | undefined;
// Starts and stops wait for each other, so that two servers never run.
let lastRestart: Promise<void> = Promise.resolve();

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("plint", { log: true });
  const trace = traceLog(log, context.subscriptions);
  const tests = new TestExplorer(() => client);
  const restart = () =>
    (lastRestart = lastRestart
      .then(stop)
      .then(() => start(context, log, trace))
      .then(() => void tests.refresh()));
  const panel = new ExplanationPanel(() => client);
  context.subscriptions.push(
    log,
    panel,
    tests,
    vscode.commands.registerCommand("plint.restart", restart),
    vscode.commands.registerCommand("plint.showLog", () => log.show()),
    vscode.commands.registerCommand("plint.showTree", (query?: QueryPlace) => panel.show("plint.tree", query)),
    vscode.commands.registerCommand("plint.showWhy", (query?: QueryPlace) => panel.show("plint.why", query)),
    vscode.commands.registerCommand("plint.askSwipl", askSwipl),
    vscode.workspace.onDidChangeTextDocument((change) => panel.follow(change)),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("plint.path") && restart()),
  );
  await restart();
}

export function deactivate(): Promise<void> {
  return lastRestart.then(stop);
}

async function start(
  context: vscode.ExtensionContext,
  log: vscode.LogOutputChannel,
  trace: vscode.LogOutputChannel,
): Promise<void> {
  const configured = vscode.workspace.getConfiguration("plint").get("path", "");
  // A folder that is not trusted supplies neither the program nor its working directory.
  const folders = (vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [])
    .filter((folder) => folder.uri.scheme === "file")
    .map((folder) => folder.uri.fsPath);
  const command = findPlint(configured, folders, process.env);
  if (command === undefined) {
    void explainInstallation(configured);
    return;
  }
  log.info(`Starting ${command} server`);
  client = new LanguageClient(
    "plint",
    "plint",
    { command, args: ["server"], options: { cwd: folders[0] ?? context.extensionPath } },
    {
      documentSelector: LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
      outputChannel: log,
      traceOutputChannel: trace,
      initializationOptions: {
        settings: vscode.workspace.getConfiguration("plint"),
        showsExplanations: true,
        correctsLanguage: true,
      },
      middleware: {
        // The client registers the server's commands, and a link could call one with arguments of its own.
        executeCommand: (command, args, next) => (command === RUN_WITH_SWIPL ? askSwipl() : next(command, args)),
      },
      synchronize: { configurationSection: "plint" },
    },
  );
  client.onNotification("plint/otherLanguage", correctLanguage);
  try {
    await client.start();
  } catch (error) {
    log.error(`${command} server did not start: ${error}`);
  }
}

async function askSwipl(): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (editor === undefined || client === undefined) {
    return;
  }
  const query = {
    uri: editor.document.uri.toString(),
    line: editor.selection.active.line,
    trusted: vscode.workspace.isTrusted,
  };
  try {
    await client.sendRequest(ExecuteCommandRequest.type, { command: RUN_WITH_SWIPL, arguments: [query] });
  } catch (error) {
    void vscode.window.showWarningMessage(error instanceof Error ? error.message : String(error));
  }
}

async function stop(): Promise<void> {
  const running = client;
  client = undefined;
  await running?.dispose().catch(() => undefined);
}

async function explainInstallation(configured: string): Promise<void> {
  const message = configured
    ? `The setting plint.path names "${configured}", which is not a program.`
    : `plint is not installed. With Python 3.11 or later and a clone of plint, run "${INSTALL}", or set plint.path.`;
  const choice = await vscode.window.showErrorMessage(message, "Try Again", "Open Settings");
  if (choice === "Try Again") {
    await vscode.commands.executeCommand("plint.restart");
  } else if (choice === "Open Settings") {
    await vscode.commands.executeCommand("workbench.action.openSettings", "plint.path");
  }
}
