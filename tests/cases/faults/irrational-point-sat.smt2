; The model has an entry at the square root of two.
; command: lore check --engine local --timeout 10 FILE
; expect: ^sat.*evidence: model
(declare-fun f (Real) Real)
(declare-const a Real)
(assert (= (* a a) 2.0))
(assert (> (f a) (f 1.0)))
(check-sat)
