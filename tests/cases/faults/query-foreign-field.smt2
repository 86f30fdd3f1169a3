; Z3 lets the rule take any head of the empty list, and reaches the query. So it is not unreachable.
; command: lore check --timeout 5 FILE
; expect: ^unknown
(declare-datatype Row ((end) (cell (head Int) (tail Row))))
(declare-rel P (Int))
(declare-var r Row)
(rule (=> (= r end) (P (head r))))
(query (P 5))
