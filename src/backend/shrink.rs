//! Minimal subsets, by deletion.
//!
//! Items are dropped in blocks. The block doubles after a success and is halved after a failure, so
//! a small subset of a long list takes few tests. If only `c` is needed:
//!
//! ```text
//! a b c d    without a b: suffices
//! c d        without c d: fails
//! c d        without c:   fails, so c is kept
//! c d        without d:   suffices
//! ```

/// Drops as many items as `suffices` allows, the earlier ones first.
pub fn shrink<T: Clone, E>(
    mut items: Vec<T>,
    mut suffices: impl FnMut(&[T]) -> Result<bool, E>,
) -> Result<Vec<T>, E> {
    let (mut kept, mut stride) = (0, items.len().div_ceil(2));
    while kept < items.len() {
        stride = stride.min(items.len() - kept);
        let rest = [&items[..kept], &items[kept + stride..]].concat();
        match suffices(&rest)? {
            true => (items, stride) = (rest, 2 * stride),
            false if stride > 1 => stride /= 2,
            false => kept += 1,
        }
    }
    Ok(items)
}
