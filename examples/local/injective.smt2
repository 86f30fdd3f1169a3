; An injective function cannot give two neighbours the same value.
(declare-fun f (Int) Int)
(declare-const a Int)
(assert (forall ((x Int) (y Int)) (=> (= (f x) (f y)) (= x y))))
(assert (= (f a) (f (+ a 1))))
(check-sat)
; lore check  =>  unsat
