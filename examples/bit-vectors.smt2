; Clearing the lowest set bit never makes a number larger.
; No engine reads bit-vectors, so this goes to a solver as it is.
(declare-const x (_ BitVec 16))
(assert (bvugt (bvand x (bvsub x #x0001)) x))
(check-sat)
; lore check  =>  unsat
