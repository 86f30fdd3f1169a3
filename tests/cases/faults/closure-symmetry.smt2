; Sat within the scope: U = {0, 1}, r = {(1, 0)}, a = d = 0 and b = c = 1. Z3 says sat.
; command: lore check --timeout 5 --scope 2 FILE
; expect: ^(sat|unknown)
(declare-sort U 0)
(declare-fun r (U U) Bool)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(declare-const d U)
(assert (distinct a b))
(assert (distinct c d))
(assert (r c d))
(assert (not ((_ transitive-closure r) a b)))
(check-sat)
