; The axiom at i = 3 contradicts the last assertion.
; command: lore check --timeout 5 --engine local FILE
; expect: ^(unsat|unknown)
(declare-const M (Array (Array Int Int) (Array Int Real)))
(declare-const a (Array Int Int))
(assert (forall ((i Int)) (> (select (select M a) i) 0.0)))
(assert (< (select (select M a) 3) 0.0))
(check-sat)
