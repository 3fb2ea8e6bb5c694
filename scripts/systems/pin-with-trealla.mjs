// Pins Trealla Prolog's answers under each `%?-` query of the files, in place of any pins that they have.
// A query under a `% Trealla differs` comment keeps its pin.
//
// Usage, in a folder where `npm install trealla` has been run: node pin-with-trealla.mjs FILE...

import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

const { load, Prolog } = await import(pathToFileURL(`${process.cwd()}/node_modules/trealla/trealla.js`));

const REPORT = String.raw`
pin(Chars) :-
    read_term_from_chars(Chars, Goal, [variable_names(Names)]),
    catch(findall(Names, Goal, Answers), error(Error, _), Answers = error(Error)),
    nl, write('%= '), pin_answers(Answers), write('.'), nl.

pin_answers(error(Error)) :- pin_term(error(Error)).
pin_answers([]) :- write(false).
pin_answers([Names|More]) :-
    findall(Name=Value, (member(Name=Value, Names), nonvar(Value), \+ sub_atom(Name, 0, 1, _, '_')), Shown),
    ( Shown == [] -> write(true) ; pin_bindings(Shown) ),
    ( More == [] -> true ; write(' ; '), pin_answers(More) ).

pin_bindings([Name=Value|More]) :-
    write(Name), write(' = '), pin_term(Value),
    ( More == [] -> true ; write(', '), pin_bindings(More) ).

pin_term(Term) :-
    Options = [quoted(true), double_quotes(true)],
    (   compound(Term), functor(Term, Name, 2), current_op(Priority, _, Name), Priority >= 700
    ->  write('('), write_term(Term, Options), write(')')
    ;   write_term(Term, Options)
    ).
`;

const differs = (line) => line?.startsWith("% Trealla differs");

await load();
for (const path of process.argv.slice(2)) {
  const written = readFileSync(path, "utf8").split("\n");
  const lines = written.filter((line, at) => !line.startsWith("%= ") || differs(written[at - 2]));
  const prolog = new Prolog();
  await prolog.consultText(`:- use_module(library(charsio)).\n${lines.join("\n")}${REPORT}`);
  const pinned = [];
  for (const [at, line] of lines.entries()) {
    pinned.push(line);
    if (line.startsWith("%?- ") && !differs(lines[at - 1])) {
      const { stdout } = await prolog.queryOnce(`pin(${JSON.stringify(line.slice(4))}).`);
      const pin = stdout?.split("\n").findLast((each) => each.startsWith("%= "));
      if (pin) pinned.push(pin);
      else console.error(`${path}: no answer to ${line}: ${stdout}`);
    }
  }
  writeFileSync(path, pinned.join("\n"));
}
