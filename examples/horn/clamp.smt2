; A loop copies `from` into `to`, and cuts each value off at `limit`. Then no value exceeds it.
(set-logic HORN)
(declare-fun loop (Int Int Int (Array Int Int) (Array Int Int)) Bool)

(assert (forall ((n Int) (limit Int) (from (Array Int Int)) (to (Array Int Int)))
  (loop 0 n limit from to)))

(assert (forall ((i Int) (n Int) (limit Int) (from (Array Int Int)) (to (Array Int Int)))
  (=> (and (loop i n limit from to) (< i n))
      (loop (+ i 1) n limit from
            (store to i (ite (> (select from i) limit) limit (select from i)))))))

(assert (forall ((i Int) (n Int) (limit Int) (from (Array Int Int)) (to (Array Int Int)) (k Int))
  (=> (and (loop i n limit from to) (>= i n) (<= 0 k) (< k n) (> (select to k) limit))
      false)))
(check-sat)

; lore check  =>  sat
