; f(i, u) = 2i - 9u keeps the gap within each row.
; command: lore check --engine local --timeout 10 FILE
; expect: ^sat
(declare-fun f (Int Int) Real)
(assert (forall ((i Int) (j Int) (u Int) (v Int)) (=> (and (< i j) (<= u v) (>= u v)) (<= (+ (f i u) 2.0) (f j v)))))
(assert (> (f 0 0) (f 1 1)))
(check-sat)
