; No integer in the range is above 3, so a is false everywhere.
; command: lore check --int-range=0..3 FILE
; expect: ^(unsat|unknown)
(declare-const a (Array Bool Bool))
(assert (= a (lambda ((b Bool)) (exists ((i Int) (j Int)) (and (< 3 j) (< j i))))))
(assert (select a true))
(check-sat)
