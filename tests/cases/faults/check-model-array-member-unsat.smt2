; All elements equal c, so a[0] does. In the .model file, a leaves S.member.
; command: lore check-model FILE check-model-array-member.model
; expect: ^invalid
(declare-sort S 0)
(declare-const c S)
(declare-const a (Array Int S))
(assert (forall ((x S)) (= x c)))
(assert (distinct (select a 0) c))
(check-sat)
