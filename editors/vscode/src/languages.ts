// A suffix cannot tell Prolog from Perl, or Soufflé from textbook Datalog: the text does.

import * as vscode from "vscode";

export const LANGUAGES = ["prolog", "datalog", "souffle"];

const PERL = /^#!.*\bperl\b|^\s*(use (strict|warnings|v?5[\d.]*)\b.*;|package [\w:]+;|my [$@%(].*;|sub \w+\s*\{)/m;
const SOUFFLE = /^\s*(\.(decl|type|comp|init|input|output|functor|pragma)\s|#include\s)/m;

// A language is corrected once, so that the user's own choice afterwards stands.
const corrected = new Set<string>();

export async function correctLanguage(document: vscode.TextDocument): Promise<void> {
  const language = languageOf(document);
  if (language !== undefined && !corrected.has(document.uri.toString())) {
    corrected.add(document.uri.toString());
    await vscode.languages.setTextDocumentLanguage(document, language);
    const closing = vscode.workspace.onDidCloseTextDocument((closed) => {
      if (closed === document && closed.isClosed) {
        corrected.delete(document.uri.toString());
        closing.dispose();
      }
    });
  }
}

function languageOf(document: vscode.TextDocument): string | undefined {
  if (document.languageId === "prolog" && /\.pl$/i.test(document.fileName)) {
    return PERL.test(document.getText(new vscode.Range(0, 0, 100, 0))) ? "perl" : undefined;
  }
  return document.languageId === "datalog" && SOUFFLE.test(document.getText()) ? "souffle" : undefined;
}
