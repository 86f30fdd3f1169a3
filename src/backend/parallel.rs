//! Independent jobs on several threads, with their results in order.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::channel;

/// The number of cores that some work may keep busy. By default that is all of them.
#[derive(Clone, Copy, Debug)]
pub struct Cores(pub NonZeroUsize);

impl Default for Cores {
    fn default() -> Cores {
        static ALL: LazyLock<NonZeroUsize> =
            LazyLock::new(|| std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN));
        Cores(*ALL)
    }
}

impl Cores {
    /// What each of `jobs` gets if they run side by side.
    pub fn divided_among(self, jobs: usize) -> Cores {
        Cores(NonZeroUsize::new(self.0.get() / jobs.max(1)).unwrap_or(NonZeroUsize::MIN))
    }
}

/// Runs `work` on each item, and hands each result to `deliver` once all before it are done.
pub fn in_order<T: Sync, R: Send>(
    items: &[T],
    threads: NonZeroUsize,
    work: impl Fn(&T) -> R + Sync,
    mut deliver: impl FnMut(&T, R),
) {
    let next = AtomicUsize::new(0);
    let (sender, receiver) = channel();
    std::thread::scope(|scope| {
        for _ in 0..threads.get().min(items.len()) {
            let (sender, next, work) = (sender.clone(), &next, &work);
            scope.spawn(move || {
                let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                indices
                    .map_while(|index| Some((index, items.get(index)?)))
                    .try_for_each(|(index, item)| sender.send((index, work(item))).ok())
            });
        }
        drop(sender);
        let (mut waiting, mut delivered) = (BTreeMap::new(), 0);
        for (index, result) in receiver {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&delivered) {
                deliver(&items[delivered], result);
                delivered += 1;
            }
        }
    });
}
