; B = {b} is a model. There is none if B is infinite, a bound that the protocol cannot state.
; command: lore smt < FILE
; expect: ^(sat|unknown)
(declare-sort A 0)
(declare-sort B 0)
(set-info :foreground A)
(declare-const b B)
(assert (forall ((p (-> B Bool)) (x B)) (= (p x) (p b))))
(check-sat)
