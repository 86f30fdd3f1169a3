; Either disjunct needs an element where q fails.
; command: lore check --engine local --timeout 10 FILE
; expect: ^unsat
(declare-sort U 0)
(declare-sort V 0)
(declare-fun r (U V) Bool)
(declare-fun q (U) Bool)
(assert (forall ((u U)) (exists ((w V)) (and (r u w) (or (not (r u w)) (exists ((v U)) (not (q v))))))))
(assert (forall ((v U)) (q v)))
(check-sat)
