; amount(vacant) is one integer. The tactic that the script names errs on datatypes.
; command: lore check --engine direct --timeout 2 FILE
; expect: ^(unsat|unknown)
(declare-datatype Slot ((vacant) (full (amount Int))))
(declare-const base Int)
(assert (forall ((n Int)) (exists ((s Slot)) (and ((_ is vacant) s) (> (amount s) (+ n base))))))
(check-sat-using (then simplify qe2 smt))
