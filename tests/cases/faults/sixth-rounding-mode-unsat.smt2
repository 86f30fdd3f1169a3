; There are five rounding modes, also in a field. Z3 says sat.
; command: lore check --timeout 5 FILE
; expect: ^(unsat|unknown .*rounding modes)
(declare-datatype D ((mk (v RoundingMode))))(declare-const a D)
(assert (distinct a (mk RNE) (mk RNA) (mk RTZ) (mk RTP) (mk RTN)))
(check-sat)
