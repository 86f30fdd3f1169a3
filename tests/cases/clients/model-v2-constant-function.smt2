; Under `model.v2` Z3 prints a function without entries as its bare value. Boogie drops lore's `else ->` line there, so the user's model file shows an empty table.
; command: d=$(mktemp -d) && $(lore link $d) FILE; rm -r $d
; expect: level -> \{ 7 \}
; reject: \{ else ->
(set-option :model.v2 true)
(declare-fun level (Int) Int)
(assert (forall ((i Int)) (= (level i) 7)))
(check-sat)
(get-model)
