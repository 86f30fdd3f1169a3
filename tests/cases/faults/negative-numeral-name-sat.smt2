; -5 is the bound name |-5| here, which Z3 takes for a number.
; command: lore check --engine direct --timeout 10 FILE
; expect: ^sat
(assert (exists ((|-5| Int)) (= -5 3))) (check-sat)
