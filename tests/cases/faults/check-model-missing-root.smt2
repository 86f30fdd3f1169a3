; In the .model file, the polynomial has no real root.
; command: lore check-model FILE check-model-missing-root.model
; expect: ^invalid
(declare-const a Real)(assert (= a a))(check-sat)
