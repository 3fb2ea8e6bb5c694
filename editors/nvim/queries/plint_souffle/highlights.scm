; Later patterns win, as in Neovim.

(variable) @variable
((variable) @variable.builtin (#eq? @variable.builtin "_"))

(atom (name) @function.call)
(fact (atom (name) @function))
(rule head: (atom (name) @function))
(relation_declaration name: (identifier) @function)
(directive (name) @function)
(override (identifier) @function)
(functor_declaration (identifier) @function.macro)
(user_call (identifier) @function.macro)
(user_aggregate (identifier) @function.macro)

(attribute (identifier) @variable.parameter)
(domain (identifier) @variable.parameter)
(option . (identifier) @property)
(lattice_operator (identifier) @property)

(type_declaration (identifier) @type.definition)
(attribute (name) @type)
(subtype (name) @type)
(union (name) @type)
(cast (name) @type)
(functor_declaration (name) @type)
(lattice_declaration (name) @type)
(component_type (name) @type)
((name) @type.builtin (#any-of? @type.builtin "number" "unsigned" "float" "symbol"))
(component_type (identifier) @module)
(instantiation (identifier) @module)
(branch_declaration (identifier) @constructor)
(branch "$" @constructor (name) @constructor)

[(number) (unsigned) (address)] @number
(float) @number.float
(string) @string
(boolean) @boolean
[(nil) (counter)] @constant.builtin

[
  ".decl" ".type" ".number_type" ".symbol_type" ".functor" ".lattice" ".comp" ".init" ".override"
  ".input" ".output" ".printsize" ".limitsize" ".plan"
] @keyword
[".pragma" (once) (preprocessor_line)] @keyword.directive
".include" @keyword.import
[(qualifier) "choice-domain" "stateful"] @keyword.modifier
["band" "bor" "bxor" "bnot" "bshl" "bshr" "bshru" "land" "lor" "lxor" "lnot"] @keyword.operator
[
  "as" "autoinc" "cat" "ord" "range" "recursive_iteration_cnt" "strlen" "substr" "debug_delta"
  "to_float" "to_number" "to_string" "to_unsigned" "match" "contains" "count" "sum" "min" "max" "mean"
] @function.builtin

[":-" "!" "=" "!=" "<" "<=" ">" ">=" "<:" "|" "->" "+" "-" "*" "/" "%" "^" "@" "@@"] @operator
["," ";" "." ":"] @punctuation.delimiter
["(" ")" "[" "]" "{" "}"] @punctuation.bracket

(annotation) @attribute
(comment) @comment
