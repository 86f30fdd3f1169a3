//! Builds a problem, checks it, and reads the model.

use lore::{Format, Options, Problem, Verdict};

fn main() -> Result<(), lore::Error> {
    let declarations = "
        const a, b: Int
        extension prices {
          fun f(Int): Int
          axiom forall x, y. x <= y -> f(x) <= f(y)
        }
        goal f(a) = 3 and f(b) = 7";
    let mut problem = Problem::parse(declarations, Format::Lore)?;

    let answer = problem.check(&Options::default().with_model())?;
    let model = answer.model().expect("the goal has a model");
    assert_eq!(model.value("a < b")?, "true");
    println!("{}: {}\n{model}", answer.verdict(), answer.reason());

    problem.assert("b <= a")?;
    assert_eq!(problem.check(&Options::default())?.verdict(), Verdict::Unsat);
    Ok(())
}
