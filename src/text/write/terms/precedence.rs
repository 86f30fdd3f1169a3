//! The precedence of the `.lore` language, on which its reader and its writer must agree.

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Power {
    Body,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    /// Also what follows an operand, such as an index.
    Atom,
}
