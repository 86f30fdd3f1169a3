; An unused symbol holds an element of the sort inside a datatype.
; command: lore check --engine infinite --timeout 10 FILE
; expect: ^sat.*evidence: model
(declare-sort U 0)(declare-datatype B ((box (un U))))(declare-const b B)(declare-fun p (U) Bool)(assert (forall ((x U)) (p x))) (check-sat)
