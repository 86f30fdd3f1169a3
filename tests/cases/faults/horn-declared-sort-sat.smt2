; One element is a model. Z3's Horn engine takes the sort to have more.
; command: lore check --engine direct --timeout 10 FILE
; expect: ^(sat|unknown)
(set-logic HORN)(declare-sort U 0)(declare-fun p (U U) Bool)(assert (forall ((x U)(y U)) (=> (distinct x y) (p x y))))(assert (forall ((x U)(y U)) (=> (p x y) false))) (check-sat)
