// Follows a line through edits.

interface Position {
  line: number;
  character: number;
}

interface Edit {
  range: { start: Position; end: Position };
  text: string;
}

/** Where the line that had this number is now, or undefined if it was removed. Lines count from 0. */
export function lineAfter(line: number, edits: readonly Edit[]): number | undefined {
  for (const { range, text } of edits) {
    const added = text.split(/\r\n|\r|\n/).length - 1;
    const startsAbove = range.start.line < line || (range.start.line === line && range.start.character === 0);
    if (range.end.line < line || (range.end.line === line && (range.start.line < line || range.end.character === 0))) {
      line += added - (range.end.line - range.start.line);
    } else if (startsAbove && range.end.line > line && added < range.end.line - range.start.line) {
      return undefined;
    }
  }
  return line;
}
