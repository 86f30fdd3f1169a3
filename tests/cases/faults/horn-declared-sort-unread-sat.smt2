; One element is a model, in a script that only a solver reads too.
; command: lore check --engine direct --timeout 10 FILE
; expect: ^(sat|unknown)
(set-logic HORN)(declare-sort U 0)(declare-fun p (U U (_ BitVec 1)) Bool)(assert (forall ((x U)(y U)) (=> (distinct x y) (p x y #b0))))(assert (forall ((x U)(y U)) (=> (p x y #b0) false))) (check-sat)
