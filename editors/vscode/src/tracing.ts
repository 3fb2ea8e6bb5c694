// The client traces only to a log whose level is Trace. This log has that level whenever plint.trace.server asks.

import * as vscode from "vscode";

export function traceLog(log: vscode.LogOutputChannel, subscriptions: vscode.Disposable[]): vscode.LogOutputChannel {
  const isAsked = () => vscode.workspace.getConfiguration("plint").get("trace.server", "off") !== "off";
  const level = () => (isAsked() ? vscode.LogLevel.Trace : log.logLevel);
  const changes = new vscode.EventEmitter<vscode.LogLevel>();
  subscriptions.push(
    changes,
    log.onDidChangeLogLevel(() => changes.fire(level())),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("plint.trace")) {
        changes.fire(level());
      }
    }),
  );
  return Object.create(log, {
    logLevel: { get: level },
    onDidChangeLogLevel: { value: changes.event },
    trace: { value: (message: string) => (isAsked() ? log.info(message) : log.trace(message)) },
  });
}
