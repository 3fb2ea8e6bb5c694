// Soufflé Datalog. Preprocessor lines are skipped like comments, so that an editor can highlight unexpanded text.

const separated = (rule, separator) => seq(rule, repeat(seq(separator, rule)));
const oneOf = (rules) => (rules.length > 1 ? choice(...rules) : rules[0]);
const commas = (rule) => separated(rule, ',');
const parenthesized = (rule) => seq('(', optional(commas(rule)), ')');

// Loosest first. `^` binds tighter than a sign: -2^2 is -(2^2).
const LEFT_OPERATORS = [
  ['lor'], ['lxor'], ['land'], ['bor'], ['bxor'], ['band'], ['bshl', 'bshr', 'bshru'], ['+', '-'], ['*', '/', '%'],
];
const SIGN = LEFT_OPERATORS.length + 1;
const POWER = SIGN + 1;

const NAME = /[A-Za-z_?][A-Za-z0-9_?]*/;
const INTEGER = /0b[01]+|0x[0-9a-fA-F]+|[0-9]+/;

module.exports = grammar({
  name: 'souffle',

  word: ($) => $.identifier,

  extras: ($) => [/[\s\uFEFF]/, /\\\r?\n/, $.comment, $.preprocessor_line, $.annotation],

  rules: {
    program: ($) => repeat($._statement),

    _statement: ($) => choice(
      $.fact, $.rule, $.relation_declaration, $.type_declaration, $.functor_declaration, $.lattice_declaration,
      $.directive, $.component, $.instantiation, $.override, $.pragma, $.include, $.once,
    ),

    // Rules

    fact: ($) => seq($.atom, '.'),

    rule: ($) => seq(
      choice(commas(field('head', $.atom)), seq(field('head', $.atom), '<=', field('dominating', $.atom))),
      ':-', field('body', $._body), '.', optional(field('plan', $.plan)),
    ),

    plan: ($) => seq('.plan', commas($.order)),
    order: ($) => seq($.number, ':', parenthesized($.number)),

    _body: ($) => choice($._alternative, $.disjunction),
    _alternative: ($) => choice($._literal, $.conjunction),
    disjunction: ($) => seq($._alternative, repeat1(seq(';', $._alternative))),
    conjunction: ($) => seq($._literal, repeat1(seq(',', $._literal))),

    _literal: ($) => choice($.atom, $.negation, $.comparison, $.string_test, $.boolean, $.group),
    atom: ($) => seq($.name, parenthesized($._expression)),
    negation: ($) => seq('!', $._literal),
    comparison: ($) => seq($._expression, choice('=', '!=', '<', '<=', '>', '>='), $._expression),
    string_test: ($) => seq(choice('match', 'contains'), '(', $._expression, ',', $._expression, ')'),
    boolean: (_) => choice('true', 'false'),
    group: ($) => seq('(', $._body, ')'),

    // Expressions

    _expression: ($) => choice(
      $.variable, $.number, $.unsigned, $.float, $.address, $.string, $.nil, $.counter, $.record, $.branch, $.cast,
      $.call, $.user_call, $.aggregate, $.user_aggregate, $.unary, $.binary, $.parenthesized_expression,
    ),

    variable: ($) => $.identifier,
    nil: (_) => 'nil',
    counter: (_) => '$',
    record: ($) => seq('[', optional(commas($._expression)), ']'),
    branch: ($) => seq('$', $.name, optional(parenthesized($._expression))),
    cast: ($) => seq('as', '(', $._expression, ',', $.name, ')'),
    call: ($) => choice(
      seq(
        choice(
          'autoinc', 'cat', 'ord', 'range', 'recursive_iteration_cnt', 'strlen', 'substr',
          'to_float', 'to_number', 'to_string', 'to_unsigned',
        ),
        parenthesized($._expression),
      ),
      seq(choice('min', 'max'), '(', $._expression, repeat1(seq(',', $._expression)), ')'),
    ),
    user_call: ($) => seq('@', $.identifier, parenthesized($._expression)),
    aggregate: ($) => seq(
      choice('count', seq(choice('sum', 'min', 'max', 'mean'), $._expression)), ':', $._aggregated,
    ),
    user_aggregate: ($) => seq('@@', $.identifier, optional($._expression), ':', $._expression, ',', $._aggregated),
    _aggregated: ($) => choice($.atom, seq('{', $._body, '}')),
    unary: ($) => prec(SIGN, seq(choice('-', 'bnot', 'lnot'), $._expression)),
    binary: ($) => choice(
      ...LEFT_OPERATORS.map((names, level) => prec.left(level + 1, seq($._expression, oneOf(names), $._expression))),
      prec.right(POWER, seq($._expression, '^', $._expression)),
    ),
    parenthesized_expression: ($) => seq('(', $._expression, ')'),

    // Declarations

    relation_declaration: ($) => seq(
      '.decl', commas(field('name', $.identifier)),
      choice(parenthesized($.attribute), seq('=', 'debug_delta', '(', field('delta_of', $.name), ')')),
      repeat($.qualifier), optional($.choice_domains),
    ),
    attribute: ($) => seq($.identifier, ':', $.name, optional('<>')),
    qualifier: (_) => choice(
      'input', 'output', 'printsize', 'overridable', 'inline', 'no_inline', 'magic', 'no_magic',
      'btree', 'btree_delete', 'brie', 'eqrel',
    ),
    choice_domains: ($) => seq('choice-domain', commas($.domain)),
    domain: ($) => choice($.identifier, seq('(', commas($.identifier), ')')),

    type_declaration: ($) => choice(
      seq('.type', $.identifier, optional(choice($.subtype, $.union, $.record_type, $.algebraic_type))),
      seq(choice('.number_type', '.symbol_type'), $.identifier),
    ),
    subtype: ($) => seq('<:', $.name),
    union: ($) => seq('=', separated($.name, '|')),
    record_type: ($) => seq('=', '[', optional(commas($.attribute)), ']'),
    algebraic_type: ($) => seq('=', separated($.branch_declaration, '|')),
    branch_declaration: ($) => seq($.identifier, '{', optional(commas($.attribute)), '}'),

    functor_declaration: ($) => seq(
      '.functor', $.identifier, parenthesized(choice($.attribute, $.name)), ':', field('result', $.name),
      optional('stateful'),
    ),

    lattice_declaration: ($) => seq('.lattice', $.name, '<>', '{', commas($.lattice_operator), '}'),
    lattice_operator: ($) => seq($.identifier, '->', $._expression),

    directive: ($) => seq(
      choice('.input', '.output', '.printsize', '.limitsize'), commas($.name), optional(parenthesized($.option)),
    ),
    option: ($) => seq($.identifier, '=', choice($.string, $.identifier, $.number, $.boolean)),

    component: ($) => seq(
      '.comp', $.component_type, optional(seq(':', commas($.component_type))), '{', repeat($._statement), '}',
    ),
    component_type: ($) => seq($.identifier, optional(seq('<', commas($.name), '>'))),
    instantiation: ($) => seq('.init', $.identifier, '=', $.component_type),
    override: ($) => seq('.override', $.identifier),

    pragma: ($) => seq('.pragma', $.string, optional($.string)),
    include: ($) => seq('.include', $.string),
    once: (_) => '.once',

    // Tokens

    name: ($) => seq($.identifier, repeat($.member)),
    // One token, so that `.outputs` is longer than `.output`, and wins.
    member: (_) => token(seq('.', /[ \t]*/, NAME)),
    identifier: (_) => NAME,
    number: (_) => INTEGER,
    unsigned: (_) => token(seq(INTEGER, 'u')),
    float: (_) => /[0-9]+\.[0-9]+/,
    address: (_) => /[0-9]+\.[0-9]+\.[0-9]+\.[0-9]+/,
    string: (_) => /"([^"\\\r\n]|\\[^\r\n]|\\\r?\n)*"/,

    comment: (_) => token(choice(/\/\/(\\[ \t]*(\r\n?|\n)|[^\r\n])*/, /\/\*([^*]|\*+[^*/])*\*+\//)),
    preprocessor_line: (_) => /#([^\\\r\n]|\\\r?\n|\\[^\r\n])*/,

    annotation: ($) => seq(choice('@[', '@!['), repeat($._annotation_part), ']'),
    _annotation_part: ($) => choice($.string, /[^\[\]"\s]+/, seq('[', repeat($._annotation_part), ']')),
  },
});
