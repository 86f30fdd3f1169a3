; Bad is reached, and Z3 says sat. If a refused rule is left out, the query must be unknown, as a check is after a refused assertion that Z3 may take.
; command: lore smt --timeout 5 FILE
; expect: (unknown|\bsat)$
(declare-rel P (Int))
(declare-rel Bad ())
(declare-var x Int)
(declare-var b Bool)
(rule (P 0))
(rule (=> (P x) (P (+ x b))))
(rule (=> (and (P x) (= x 1)) Bad))
(query Bad)
