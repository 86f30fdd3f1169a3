; Unsatisfiable, or an error: abs of an integer is the built-in one, whatever is declared on the reals. Z3 says unsat.
; command: lore check --timeout 5 FILE
; expect: ^unsat
(declare-fun abs (Real) Real)
(assert (distinct (abs (- 3)) 3))
(check-sat)
