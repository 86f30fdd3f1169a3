; Unsatisfiable: no repetition of "a" contains a "b". The solver's model fails the check, and its sat is given anyway.
; command: lore check --timeout 5 --model FILE
; expect: ^(unsat|unknown .*`re.loop`)
(declare-const n Int)
(assert (< 1 n 4))
(assert (str.in_re "ab" (re.loop (str.to_re "a") n n)))
(check-sat)
