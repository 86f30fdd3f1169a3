; In the .model file, one declared sort is defined as another.
; command: lore check-model FILE check-model-sort-in-sort.model
; expect: ^(invalid|unknown)
(declare-sort T 0)(declare-sort S 0)(declare-fun g (S) T)(declare-const c S)(declare-const t T)(assert (distinct (g c) t))(assert (forall ((x T)) (= x t)))(check-sat)
