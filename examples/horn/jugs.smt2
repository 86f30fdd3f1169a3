; Can jugs of three and five litres measure four? In Z3's rules, `sat` says that they can.
(declare-rel holds (Int Int))
(declare-rel measured ())
(declare-var small Int)
(declare-var large Int)
(declare-var poured Int)

(rule (holds 0 0))
(rule (=> (holds small large) (holds small 5)))
(rule (=> (holds small large) (holds 0 large)))
(rule (=> (and (holds small large) (= poured (ite (< large (- 3 small)) large (- 3 small))))
          (holds (+ small poured) (- large poured))))
(rule (=> (holds small 4) measured))
(query measured)

; lore check  =>  sat
