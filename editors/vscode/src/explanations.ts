// Shows a query's search tree or proof beside the code, and goes to the clause that is clicked there.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { ExecuteCommandRequest, LanguageClient } from "vscode-languageclient/node";
import { lineAfter } from "./lines";

/** A query, by any of its lines (from 0). */
export interface QueryPlace {
  uri: string;
  line: number;
}

interface Explanation {
  title: string;
  content: string;
  /** The URI of each path that the page may name. */
  files: Record<string, string>;
}

const HIGHLIGHT_MILLISECONDS = 1500;

export class ExplanationPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private files = new Map<string, string>();
  // The edits to each of those files since the page was drawn, by URI.
  private edits = new Map<string, vscode.TextDocumentContentChangeEvent[]>();
  private readonly highlight = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("editor.rangeHighlightBackground"),
  });
  private codeColumn = vscode.ViewColumn.One;

  constructor(private readonly client: () => LanguageClient | undefined) {}

  async show(command: string, query: QueryPlace | undefined): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const place = query ?? (editor && { uri: editor.document.uri.toString(), line: editor.selection.active.line });
    const client = this.client();
    if (place === undefined || client === undefined) {
      return;
    }
    this.codeColumn = editor?.viewColumn ?? this.codeColumn;
    let explanation: Explanation;
    try {
      explanation = await vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title: "plint" }, () =>
        client.sendRequest(ExecuteCommandRequest.type, { command, arguments: [{ ...place, format: "html" }] }),
      );
    } catch (error) {
      void vscode.window.showWarningMessage(error instanceof Error ? error.message : String(error));
      return;
    }
    this.files = new Map(Object.entries(explanation.files));
    this.edits = new Map([...this.files.values()].map((uri) => [vscode.Uri.parse(uri).toString(), []]));
    this.panel ??= this.open();
    this.panel.title = explanation.title;
    this.panel.webview.html = embedded(explanation.content);
    this.panel.reveal(undefined, true);
  }

  follow(change: vscode.TextDocumentChangeEvent): void {
    this.edits.get(change.document.uri.toString())?.push(...change.contentChanges);
  }

  dispose(): void {
    this.panel?.dispose();
    this.highlight.dispose();
  }

  private open(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "plint.explanation",
      "plint",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, localResourceRoots: [] },
    );
    panel.webview.onDidReceiveMessage((clause: { path: string; line: number }) => this.goTo(clause.path, clause.line));
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.edits.clear();
    });
    return panel;
  }

  private async goTo(path: string, line: number): Promise<void> {
    const address = this.files.get(path);
    if (address === undefined || line < 1) {
      return;
    }
    const uri = vscode.Uri.parse(address);
    const now = lineAfter(line - 1, this.edits.get(uri.toString()) ?? []);
    if (now === undefined) {
      void vscode.window.showInformationMessage("That clause has been removed since this was drawn.");
      return;
    }
    // The panel keeps the focus, or its keys would be typed into the source.
    const options = { viewColumn: this.codeColumn, selection: new vscode.Range(now, 0, now, 0), preserveFocus: true };
    const editor = await vscode.window.showTextDocument(uri, options);
    editor.setDecorations(this.highlight, [options.selection]);
    setTimeout(() => editor.setDecorations(this.highlight, []), HIGHLIGHT_MILLISECONDS);
  }
}

/** The page with only its own scripts allowed, and one more that passes its clicks on. */
function embedded(page: string): string {
  const nonce = randomUUID();
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'nonce-${nonce}'`;
  const bridge = `const editor = acquireVsCodeApi(); addEventListener("plint-goto", (event) => editor.postMessage(event.detail));`;
  const head = `<meta http-equiv="Content-Security-Policy" content="${policy}"><script nonce="${nonce}">${bridge}</script>`;
  return page
    .replace(/<meta http-equiv="Content-Security-Policy"[^>]*>/, "")
    .replaceAll("<script>", `<script nonce="${nonce}">`)
    .replace("<head>", `<head>${head}`);
}
