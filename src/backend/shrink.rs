//! Minimal subsets, by deletion.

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
