; Later patterns override earlier ones.

(atom) @constant
(quoted_atom) @string.special.symbol
(symbol) @operator
(variable) @variable
(number) @number
[(string) (back_quoted) (unclosed_quote)] @string
(quasi_quotation) @string.special
(functor) @function.call
(dict_tag) @type
[(comment) (unclosed_comment) (foreign_comment)] @comment

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," "|" (end)] @punctuation.delimiter

((variable) @variable.builtin
  (#match? @variable.builtin "^_"))

((symbol) @keyword.operator
  (#any-of? @keyword.operator ":-" "?-" "-->" "=>" "->" "*->" ";" "!" "\\+" "<-" "←" "¬"))

((atom) @keyword.operator
  (#any-of? @keyword.operator "is" "mod" "rem" "div" "rdiv" "xor" "not" "as"))

; The predicate that a clause defines.
(clause . (compound (functor) @function))
(clause . (atom) @function)

; Declarations, with or without parentheses.
(clause . (symbol) @_neck . [(atom) @keyword.directive (compound (functor) @keyword.directive)]
  (#eq? @_neck ":-"))
