syntax match Comment /[│├└─↓]/
syntax match Comment /  \zs{\u[^{}]* = .*}$/
syntax match Comment /^\s*% .*\|  % \S*\( \d\+\)\=$\|\/\* .* \*\//
syntax match Identifier /clause \d\+, \(line \d\+\|\S\+:\d\+\)/
syntax match DiagnosticOk /✓.*/
syntax match DiagnosticError /✗.*\|! error.*/
syntax match DiagnosticWarn /[∞✂≈].*\|… cut off.*\|? undefined.*/
