; command: lore smt FILE
; expect: (unknown|unsat)$
; Z3 5.5 reads `choice` and says unsat, since the chosen number exceeds 3. The manual promises `unknown` after a refused command that Z3 may take.
(declare-const pick Int)
(assert (= pick (choice ((n Int)) (> n 3))))
(assert (< pick 3))
(check-sat)
