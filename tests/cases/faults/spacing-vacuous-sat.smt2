; The premises contradict each other, so the law says nothing.
; command: lore check --engine local --timeout 10 FILE
; expect: ^sat
(declare-fun f (Int Real) Int)
(assert (forall ((i Int) (j Int) (u Real) (v Real)) (=> (and (< i j) (<= u v) (<= v u) (distinct u v)) (< (f i u) (f j v)))))
(assert (> (f 0 0.0) (f 1 0.0)))
(check-sat)
