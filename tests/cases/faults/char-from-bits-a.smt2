; Sat: every function is total, so c may be whatever character these bits give.
; command: lore check --timeout 5 --certify FILE
; expect: ^(sat|unknown .*`char.from_bv`)
(declare-const c Unicode)
(assert (= (char.to_int c) (char.to_int (char.from_bv #b111111111111111111))))
(check-sat)
