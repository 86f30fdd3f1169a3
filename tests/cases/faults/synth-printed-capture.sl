; The program (let ((x 1)) (- x x)) is 0, not x - 1: the let captures the x that fills the second hole.
; command: lore synth --timeout 5 FILE 2>&1
; expect: define-fun|^error
; reject: \(let \(\(x 1\)\) \(- x x\)\)|\(\+ x x\)
(set-logic LIA)
(synth-fun f ((x Int)) Int ((S Int (x 1 (let ((x S)) (- S x))))))
(declare-var x Int)
(constraint (= (f x) (- x 1)))
(check-synth)
