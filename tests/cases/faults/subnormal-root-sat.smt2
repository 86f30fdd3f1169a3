; In this format the root of the subnormal 1/16 is exactly 1/4. Z3 says unsat.
; command: lore check --timeout 5 FILE
; expect: ^(sat|unknown .*long significand)
(declare-const x (_ FloatingPoint 2 6))
(assert (fp.lt (fp #b0 #b00 #b00001) x (fp #b0 #b00 #b00011)))
(assert (= (fp.sqrt RTN x) (fp #b0 #b00 #b01000)))
(check-sat)
