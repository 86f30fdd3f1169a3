//! A picture of a model, as nodes and edges.

/// A model as a graph, in no particular format.
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub direction: Direction,
}

/// Which way the edges of a drawing point, as far as they can.
#[derive(Clone, Copy, Debug, Default)]
pub enum Direction {
    #[default]
    Rightwards,
    /// As in a Hasse diagram.
    Upwards,
}

/// A box of text in a drawing.
#[derive(Clone, Debug)]
pub struct Node {
    pub lines: Vec<String>,
    pub shape: Shape,
}

/// What a node stands for.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Element,
    /// Infinitely many elements.
    Summary,
    /// What the picture cannot show, as text.
    Note,
}

/// An arrow between two nodes, which are given by position.
#[derive(Clone, Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub is_relation: bool,
}
