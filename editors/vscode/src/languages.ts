// A suffix cannot tell Prolog from Perl, or Soufflé from textbook Datalog. The server judges the text, and says so.

import * as vscode from "vscode";

export const LANGUAGES = ["prolog", "datalog", "souffle"];

export interface OtherLanguage {
  uri: string;
  language: string;
}

// A language is corrected once, so that the user's own choice afterwards stands.
const corrected = new WeakSet<vscode.TextDocument>();

export async function correctLanguage({ uri, language }: OtherLanguage): Promise<void> {
  const document = vscode.workspace.textDocuments.find((each) => each.uri.toString() === uri);
  if (document !== undefined && document.languageId !== language && !corrected.has(document)) {
    corrected.add(document);
    const isKnown = (await vscode.languages.getLanguages()).includes(language);
    await vscode.languages.setTextDocumentLanguage(document, isKnown ? language : "plaintext");
  }
}
