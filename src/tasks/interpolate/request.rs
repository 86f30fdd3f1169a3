//! What to interpolate: the labels of the parts, in the shape of their tree.
//!
//! The shape is that of SMTInterpol's command. Each part is the parent of the part before it, and of
//! the last part of each branch between the two.
//!
//! ```text
//! A B C          a sequence
//! A (B C) D      D has the children A and C, and C has the child B
//! ```

use itertools::Itertools;

use super::tree::{Interpolated, interpolants};
use crate::backend::Context;
use crate::kernel::{Demands, PartTree};
use crate::logic::{Assertion, Problem, Role, Set, recurse};
use crate::tasks::error::{Error, refuse};
use crate::text::read::Format;
use crate::text::read::sexpr::{self, SExpr};
use crate::text::write::Control;

/// Between which statements to interpolate. All others are the background.
///
/// By default each statement that has a label and no quantifier is a part, and so is each goal.
#[derive(Clone, Debug, Default)]
pub struct Interpolate {
    items: Vec<Item>,
    format: Option<Format>,
}

#[derive(Clone, Debug)]
enum Item {
    /// The conjunction of the statements with these labels.
    Part(Vec<String>),
    Branch(Vec<Item>),
}

impl Interpolate {
    /// Adds the statements with these labels as one part. Its interpolant follows from it and from
    /// the interpolant of the part before it.
    pub fn part(mut self, labels: &[&str]) -> Interpolate {
        self.items.push(Item::Part(labels.iter().map(|&label| label.to_owned()).collect()));
        self
    }

    /// Adds the parts of `branch` as a subtree. The next part may also use its last interpolant.
    pub fn branch(mut self, branch: Interpolate) -> Interpolate {
        self.items.push(Item::Branch(branch.items));
        self
    }

    /// Writes the interpolants as files of this format do, and not in the `.lore` language. It is
    /// that text which is checked.
    pub fn format(self, format: Format) -> Interpolate {
        Interpolate { format: Some(format), ..self }
    }

    /// The request that the `arguments` of `get-interpolants` make, or the first malformed one.
    pub(crate) fn of_command<'a, 't>(
        arguments: &'a [SExpr<'t>],
    ) -> Result<Interpolate, &'a SExpr<'t>> {
        let label = |name: &'a SExpr<'t>| name.symbol().map_err(|_| name);
        let mut request = Interpolate::default().format(Format::SmtLib);
        for argument in arguments {
            request = match (argument.form(), argument.list()) {
                (Some(("and", names)), _) => {
                    request.part(&names.iter().map(label).try_collect::<_, Vec<_>, _>()?)
                }
                (_, Ok(items)) => request.branch(recurse(|| Interpolate::of_command(items))?),
                _ => request.part(&[label(argument)?]),
            };
        }
        Ok(request)
    }

    /// The request of the first `get-interpolants` in the SMT-LIB `script`, if that is well formed.
    pub(crate) fn of_script(script: &str) -> Option<Interpolate> {
        const COMMAND: &str = "get-interpolants";
        let mut commands = script.contains(COMMAND).then(|| sexpr::parse(script).flatten())?;
        let command = commands.find(|command| matches!(command.form(), Some((COMMAND, _))))?;
        Interpolate::of_command(command.form()?.1).ok()
    }

    /// The tree of the parts. `indices_of` gives the assertions that have a label.
    pub(crate) fn tree(
        &self,
        problem: &Problem,
        indices_of: &dyn Fn(&str) -> Vec<usize>,
    ) -> Result<PartTree, Error> {
        let mut builder =
            TreeBuilder { tree: PartTree::new(problem), indices_of, taken: Set::default() };
        builder.add(&self.items)?;
        if builder.tree.parts().len() < 2 {
            return refuse("interpolation needs at least two parts");
        }
        Ok(builder.tree)
    }
}

struct TreeBuilder<'a> {
    tree: PartTree,
    indices_of: &'a dyn Fn(&str) -> Vec<usize>,
    taken: Set<&'a str>,
}

impl<'a> TreeBuilder<'a> {
    /// Adds `items` as one subtree.
    fn add(&mut self, items: &'a [Item]) -> Result<(), Error> {
        let Some(Item::Part(_)) = items.last() else {
            return refuse("each list of parts must end with a part, which is its root");
        };
        let mut children = 0;
        for item in items {
            match item {
                Item::Branch(items) => recurse(|| self.add(items))?,
                Item::Part(labels) => {
                    let assertions =
                        labels.iter().map(|label| self.take(label)).flatten_ok().try_collect()?;
                    self.tree.add(labels.join("+"), assertions, std::mem::take(&mut children));
                }
            }
            children += 1;
        }
        Ok(())
    }

    fn take(&mut self, label: &'a str) -> Result<Vec<usize>, Error> {
        let indices = (self.indices_of)(label);
        if indices.is_empty() {
            let labels = self.tree.problem.assertions.iter().map(|assertion| &assertion.label);
            let known = labels.unique().filter(|label| !(self.indices_of)(label).is_empty());
            return refuse(match known.take(20).join(", ") {
                known if known.is_empty() => {
                    format!("no statement is named `{label}`, and none has a name")
                }
                known => format!("no statement is named `{label}`; the names are {known}"),
            });
        }
        match self.taken.insert(label) {
            true => Ok(indices),
            false => refuse(format!("the name `{label}` is given twice")),
        }
    }
}

/// The interpolants that `request` asks for. `demands` apply to the proofs of their implications.
pub fn interpolate(
    problem: &Problem,
    request: &Interpolate,
    demands: Demands,
    context: &Context,
) -> Result<Interpolated, Error> {
    let indices_of =
        |label: &str| problem.assertions.iter().positions(|one| one.label == label).collect();
    let mut request = request.clone();
    if request.items.is_empty() {
        let is_part = |one: &&Assertion| {
            one.role == Role::Goal || one.has_name() && !problem.pool.has_quantifier(one.formula)
        };
        let labels = problem.assertions.iter().filter(is_part).map(|one| &one.label).unique();
        request.items = labels.map(|label| Item::Part(vec![label.clone()])).collect();
        if request.items.len() < 2 {
            let advice = format!("label them, or use {}", Control::Parts);
            return refuse(format!("interpolation needs at least two parts; {advice}"));
        }
    }
    let format = request.format.unwrap_or(Format::Lore);
    interpolants(&request.tree(problem, &indices_of)?, format, demands, context)
}
