; The greatest of three numbers, in SyGuS. One call on the variables: a case split solves it.
(set-logic LIA)
(synth-fun largest ((a Int) (b Int) (c Int)) Int)
(declare-var a Int)
(declare-var b Int)
(declare-var c Int)
(define-fun result ((a Int) (b Int) (c Int)) Int (largest a b c))
(constraint (and (>= (result a b c) a) (>= (result a b c) b) (>= (result a b c) c)))
(constraint (or (= (result a b c) a) (= (result a b c) b) (= (result a b c) c)))
(check-synth)

; lore synth  =>  (
