// Prolog's operators change as a file is read, so this grammar finds only what is fixed:
// clauses, tokens, brackets and comments. Every token comes from src/scanner.c.
//
// The scanner looks through a clause before it starts, and says whether its brackets and quotes
// close. One that is damaged becomes a flat `broken_clause`, so tree-sitter's own error recovery,
// which can swallow the rest of a file, never runs.

export default grammar({
  name: 'prolog',

  // In the order of `enum Token` in src/tokens.h.
  externals: $ => [
    $._sound, $._damaged, $._end_of_file,
    $.atom, $.symbol, $.quoted_atom, $.functor, $.dict_tag, $.variable, $.number,
    $.string, $.back_quoted, $.quasi_quotation,
    '(', ')', '[', ']', '{', '}', ',', '|', $.end,
    $.comment, $.unclosed_quote, $._final_unclosed_quote, $.unclosed_comment, $.foreign_comment,
    $.invalid,
  ],

  extras: $ => [/[\t-\r \u0085\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]/, $.comment],

  rules: {
    source_file: $ => repeat(choice($.clause, $.broken_clause)),

    clause: $ => seq($._sound, repeat($._item), choice($.end, $._end_of_file)),

    _item: $ => choice($._word, $.compound, $.dict, $.list, $.braces, $.parentheses),

    _word: $ => choice(
      $.atom, $.symbol, $.quoted_atom, $.variable, $.number,
      $.string, $.back_quoted, $.quasi_quotation, ',', '|',
    ),

    compound: $ => seq($.functor, '(', repeat($._item), ')'),
    dict: $ => seq($.dict_tag, '{', repeat($._item), '}'),
    list: $ => seq('[', repeat($._item), ']'),
    braces: $ => seq('{', repeat($._item), '}'),
    parentheses: $ => seq('(', repeat($._item), ')'),

    broken_clause: $ => choice(
      $.foreign_comment,
      $.unclosed_comment,
      seq(
        $._damaged,
        repeat(choice(
          $._word, $.functor, $.dict_tag, '(', ')', '[', ']', '{', '}',
          $.unclosed_quote, $.unclosed_comment, $.invalid,
        )),
        choice($.end, alias($._final_unclosed_quote, $.unclosed_quote), $._end_of_file),
      ),
    ),
  },
});
