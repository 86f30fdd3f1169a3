; With |U| = 1 there are only two such arrays. A reduction that is sat must not claim to be exact.
; command: out=$(lore reduce --engine finite --scope 1 FILE); echo "$out" | grep -E "exactly if|converse holds" >/dev/null && echo "$out" | z3 -in; echo "$out" | tail -n 1
; expect: check-sat|exit
; reject: ^sat
(declare-sort U 0)
(declare-const a (Array U Bool))
(declare-const b (Array U Bool))
(declare-const c (Array U Bool))
(assert (distinct a b c))
(check-sat)
