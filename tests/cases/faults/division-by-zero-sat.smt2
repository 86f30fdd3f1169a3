; A model must say what the divisions by zero and the field of nil are.
; command: lore check --engine local --model-out - FILE
; expect: evidence: model.*div\.else.*head\.else|evidence: model.*head\.else.*div\.else
(declare-datatype L ((nil) (cons (head Int) (tail L))))
(declare-const x Int)
(assert (= (div 1 (- x x)) 5))
(assert (= (head nil) 7))
(check-sat)
