; Unsatisfiable, as Z3 says: (1 2) is in a, hence in b. After refusing an assertion that Z3 takes, a check must be unknown, not sat.
; command: lore smt --timeout 5 FILE
; expect: (unknown|unsat)$
(declare-const a (Array Int Int Bool))
(declare-const b (Array Int Int Bool))
(assert (subset a b))
(assert (select a 1 2))
(assert (not (select b 1 2)))
(check-sat)
