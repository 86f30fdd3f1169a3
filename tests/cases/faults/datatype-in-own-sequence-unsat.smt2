; No value contains itself, not even within a sequence. Z3 says sat.
; command: lore smt --engine direct --timeout 5 FILE
; expect: (unsat|unknown|error.*)$
(push)
(declare-datatype T ((lf) (nd (c (Seq T)))))(declare-const t T)
(assert ((_ is nd) t))
(assert (seq.prefixof (seq.unit t) (c t)))
(check-sat)
