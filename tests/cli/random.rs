//! Seeded random cases. A generator draws from a list of numbers, which proptest makes and shrinks.

use std::cell::RefCell;
use std::ops::{Bound, RangeBounds};

use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// More than any case needs.
const DRAWS: usize = 2000;
const SHRINKING_MILLISECONDS: u32 = 60_000;

/// The choices of one case. A draw of zero picks the first option, so failures shrink towards those.
pub struct Rng(std::vec::IntoIter<u32>);

impl Rng {
    pub fn i64(&mut self, range: impl RangeBounds<i64>) -> i64 {
        self.within(range)
    }

    pub fn u8(&mut self, range: impl RangeBounds<u8>) -> u8 {
        self.within(range)
    }

    pub fn usize(&mut self, range: impl RangeBounds<usize>) -> usize {
        self.within(range)
    }

    pub fn bool(&mut self) -> bool {
        self.u8(..2) == 1
    }

    fn within<T: Copy + TryInto<i64> + TryFrom<i64>>(&mut self, range: impl RangeBounds<T>) -> T {
        let wide = |&bound: &T| -> i64 { bound.try_into().ok().unwrap() };
        let start = match range.start_bound() {
            Bound::Included(start) => wide(start),
            _ => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(last) => wide(last) + 1,
            Bound::Excluded(end) => wide(end),
            Bound::Unbounded => panic!("a range needs an end"),
        };
        let draw = i64::from(self.0.next().expect("a case needs too many draws"));
        T::try_from(start + ((draw * (end - start)) >> u32::BITS)).ok().unwrap()
    }
}

/// Runs `usual` cases on two threads, or as many as `LORE_CASES` says. Of the failures that are
/// printed, the last is the smallest.
pub fn for_seeds<T: Send>(usual: u32, case: impl Fn(&mut Rng) -> T + Sync) -> Vec<T> {
    let count = std::env::var("LORE_CASES").map_or(usual, |count| count.parse().unwrap());
    let half = |seed: u64| {
        let mut runner = TestRunner::new(Config {
            cases: count.div_ceil(2),
            rng_seed: RngSeed::Fixed(seed),
            max_shrink_time: SHRINKING_MILLISECONDS,
            max_shrink_iters: u32::MAX - 1,
            failure_persistence: None,
            ..Config::default()
        });
        let results = RefCell::new(vec![]);
        let outcome = runner.run(&proptest::collection::vec(any::<u32>(), DRAWS), |draws| {
            let result = case(&mut Rng(draws.into_iter()));
            results.borrow_mut().push(result);
            Ok(())
        });
        assert!(outcome.is_ok(), "a random case failed");
        results.into_inner()
    };
    std::thread::scope(|scope| {
        let second = scope.spawn(|| half(1));
        half(0).into_iter().chain(second.join().unwrap()).collect()
    })
}

pub fn pick<'a>(rng: &mut Rng, options: &[&'a str]) -> &'a str {
    options[rng.usize(..options.len())]
}

/// Asserts that a random test met each of `verdicts` in at least a tenth of its cases.
#[track_caller]
pub fn assert_varied(results: &[String], verdicts: &[&str]) {
    for verdict in verdicts {
        let count = results.iter().filter(|result| result == verdict).count();
        assert!(
            10 * count >= results.len(),
            "only {count} of {} cases are {verdict}",
            results.len()
        );
    }
}
