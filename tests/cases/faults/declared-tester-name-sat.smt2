; is-none is a declared function here, which Z3 takes for the tester.
; command: lore check --engine direct --timeout 10 FILE
; expect: ^sat
(declare-datatype O ((none)(some (val Int))))(declare-fun is-none (O) Bool)(assert (not (is-none none))) (check-sat)
