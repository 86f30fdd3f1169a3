; The closure contains the relation, in a session too.
; command: lore smt < FILE
; expect: ^(unsat|unknown)
(declare-sort Stop 0)
(declare-fun line (Stop Stop) Bool)
(declare-const hub Stop)
(declare-const home Stop)
(assert (forall ((s Stop)) (line s hub)))
(define-fun reaches ((s Stop)) Bool (let ((t hub)) ((_ transitive-closure line) s t)))
(assert (not (reaches home)))
(check-sat)
