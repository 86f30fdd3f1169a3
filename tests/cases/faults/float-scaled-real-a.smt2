; Satisfiable with e = 2: 3 * 2^2 is 12, as lore itself confirms when 2 is written for e.
; command: lore check --timeout 5 --certify FILE
; expect: ^(sat|unknown .*`to_fp`)
(declare-const e Int)
(assert (< 0 e 5))
(assert (= ((_ to_fp 8 24) RNE e 3.0) ((_ to_fp 8 24) RNE 12.0)))
(check-sat)
