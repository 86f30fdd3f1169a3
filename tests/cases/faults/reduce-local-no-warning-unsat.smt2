; The first axiom gives f(0,0) <= f(1,0). A reduction that is sat must not claim the converse.
; command: out=$(lore reduce FILE); echo "$out" | grep -E "exactly if|converse holds" >/dev/null && echo "$out" | z3 -in; echo "$out" | tail -n 1
; expect: check-sat|exit
; reject: ^sat
(declare-fun f (Int Int) Int)
(declare-const p Bool)
(assert (forall ((x Int) (u Int) (y Int)) (=> (<= x u) (<= (f x y) (f u y)))))
(assert (=> p (forall ((x Int) (y Int) (v Int)) (=> (<= y v) (<= (f x y) (f x v))))))
(assert (> (f 0 0) (f 1 0)))
(check-sat)
