; The array goes to a function, so it stays an array; a[3] is still f(3).
; command: lore check --engine local --timeout 10 FILE
; expect: ^unsat
(declare-fun f (Int) Int)
(declare-fun g ((Array Int Int)) Int)
(declare-const a (Array Int Int))
(assert (= a (lambda ((i Int)) (f i))))
(assert (> (g a) 0))
(assert (distinct (select a 3) (f 3)))
(check-sat)
