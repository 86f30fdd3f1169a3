; A label changes nothing, but Z3 says sat here unless it has had a push.
; command: lore smt FILE
; expect: ^unsat$
(assert (! false :lblpos reached))
(check-sat)
