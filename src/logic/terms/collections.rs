//! The collections of every pass.

/// A map that iterates in insertion order, so that no hash order reaches a user or a solver.
pub type Map<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;

/// A set that iterates in insertion order.
pub type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// The `starts` and all that `successors` leads to from them, in breadth-first order.
pub fn reachable<T: Copy + Eq + std::hash::Hash, I: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    successors: impl Fn(T) -> I,
) -> Set<T> {
    let (mut found, mut next) = (Set::from_iter(starts), 0);
    while let Some(&item) = found.get_index(next) {
        found.extend(successors(item));
        next += 1;
    }
    found
}
