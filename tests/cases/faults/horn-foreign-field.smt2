; The head of the empty list is one fixed number, which need not be 5. The second problem takes a
; head only where there is one, and is refuted.
; command: lore check --timeout 20 --engine horn FILE
; expect: ^(sat|unknown) .*\bunsat horn
(set-logic HORN)
(declare-datatype Row ((end) (cell (head Int) (tail Row))))
(declare-fun P (Int) Bool)
(assert (not (P 5)))
(push)
(assert (forall ((r Row)) (=> (= r end) (P (head r)))))
(check-sat)
(pop)
(assert (forall ((r Row)) (P (ite ((_ is cell) r) (head r) 0))))
(check-sat)
