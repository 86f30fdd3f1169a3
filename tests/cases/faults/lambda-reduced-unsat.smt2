; The reduction must keep f where a lambda applies it.
; command: lore reduce --to z3 FILE | z3 -in
; expect: ^unsat
(declare-fun f (Int) Int)
(declare-fun g ((Array Int Int)) Int)
(declare-const a (Array Int Int))
(assert (= a (lambda ((i Int)) (f i))))
(assert (> (g a) 0))
(assert (distinct (select a 3) (f 3)))
(check-sat)
