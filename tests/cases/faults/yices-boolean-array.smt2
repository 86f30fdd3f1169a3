; command: lore check --timeout 5 --solver yices FILE
; expect: ^(sat|unknown .*arrays beside nonlinear)
; Satisfiable with `armed` true, a table that is true everywhere, and 2 * 3. Yices 2.6.5 errs on it (its issue 536).
(declare-const armed Bool)
(declare-const table (Array Bool Bool))
(declare-const rows Int)
(declare-const columns Int)
(assert (select table true))
(assert (or armed (select (store table false false) armed)))
(assert (= (* rows columns) 6))
(check-sat)
