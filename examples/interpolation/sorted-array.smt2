; A binary search has seen a value above the key to the left of `mid`. So the key is not to its right.
(set-option :produce-interpolants true)
(declare-const a (Array Int Int))
(declare-const left Int)
(declare-const mid Int)
(declare-const right Int)
(declare-const key Int)
(assert (forall ((i Int) (j Int)) (=> (<= i j) (<= (select a i) (select a j)))))
(assert (! (and (<= left mid) (> (select a left) key)) :named seen))
(assert (! (and (<= mid right) (= (select a right) key)) :named found))
(check-sat)
(get-interpolants seen found)

; lore smt  =>  unsat
; lore interpolate  =>  ; after seen
