; A datatype holds an array over an enumeration, which must be declared before it.
; command: lore check --engine local --timeout 10 FILE
; expect: ^sat
(declare-datatype E ((e1)(e2)))(declare-datatype R ((mk (v (Array E Int)))))(declare-const r R)(declare-fun f (Int) Int)(assert (forall ((i Int)) (> (f i) (select (v r) e1)))) (check-sat)
