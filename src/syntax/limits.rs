//! The limits on input. Each lies far above real use; docs/command-line.md lists them.

use super::{Diagnostic, Span};

pub const FILE_BYTES: u64 = 256 << 20;
pub const NESTING: usize = 100_000;
pub const NUMERAL_DIGITS: usize = 10_000;
pub const SCOPE: usize = 10_000;
pub const TERMS: usize = 5_000_000;

/// What one level of nesting may take of the stack in a generated parser, even unoptimised.
const STACK_PER_LEVEL: usize = 8 << 10;

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("the input is nested more than {NESTING} levels deep"))
        .hint("name the inner parts with definitions")
}

/// Runs a recursive parser with enough stack for input that is `depth` levels deep.
pub fn with_stack_for<R>(depth: usize, parse: impl FnOnce() -> R) -> R {
    let needed = (depth + 32) * STACK_PER_LEVEL;
    stacker::maybe_grow(needed, 2 * needed, parse)
}
