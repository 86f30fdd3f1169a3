; |1.0| is a symbol and 1.0 a number.
; command: lore check --engine local --timeout 10 FILE
; expect: ^sat
(declare-const |1.0| Real)
(assert (let ((|2| 0.0)) (distinct |1.0| 1.0 |2| 2)))
(check-sat)
