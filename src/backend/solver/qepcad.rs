//! Quantifier elimination over the nonlinear reals, by QEPCAD.

use std::io::{Read, Write};
use std::iter::Peekable;
use std::path::Path;
use std::process::{Command, Stdio};
use std::str::SplitWhitespace;

use itertools::Itertools;
use rustix::process::Pid;

use super::process::kill_tree;
use crate::backend::budget::{Budget, Limit};
use crate::logic::{
    Comparison, Number, Op, Polynomial, Pool, Relation, Set, Sort, Term, nnf, simplify,
};

/// A formula equivalent to `formula` with `hidden` quantified existentially, if QEPCAD finds one.
///
/// `formula` must be made of comparisons between polynomials over real constants.
pub fn eliminate(
    pool: &Pool,
    path: &Path,
    formula: Term,
    hidden: &[Term],
    budget: &Budget,
) -> Result<Option<Term>, Limit> {
    let formula = nnf(pool, simplify(pool, formula), |_| false);
    let constants = pool.subterms([formula]).into_iter().filter(|&term| pool.head(term).is_some());
    let (bound, free): (Vec<Term>, Vec<Term>) =
        constants.partition(|constant| hidden.contains(constant));
    let variables: Set<Term> = free.iter().chain(&bound).copied().collect();
    let Some(body) = write(pool, formula, &variables) else { return Ok(None) };
    let names = (0..variables.len()).map(|index| format!("x{index}")).join(",");
    let prefix: String =
        (free.len()..variables.len()).map(|index| format!("(E x{index})")).collect();
    let output = run(
        path,
        &format!("[lore]\n({names})\n{}\n{prefix}[{body}].\nfinish\n", free.len()),
        budget,
    );
    budget.check()?;
    let result = output.as_deref().and_then(|output| {
        output.split_once("An equivalent quantifier-free formula:")?.1.split_once("=====")
    });
    Ok(result.and_then(|(text, _)| read(pool, text, &variables)))
}

fn run(path: &Path, input: &str, budget: &Budget) -> Option<String> {
    let mut command = Command::new(path);
    command
        .args(["-noecho", "+N20000000"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command.spawn().ok()?;
    let pid = Pid::from_child(&child);
    let alarm = budget.alarm(move || kill_tree(pid));
    let mut output = String::new();
    if let (Some(mut stdin), Some(stdout)) = (child.stdin.take(), child.stdout.take()) {
        std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input.as_bytes()));
            let _ = stdout.take(16 << 20).read_to_string(&mut output);
            drop(alarm);
            kill_tree(pid);
        });
    }
    child.wait().ok().map(|_| output)
}

fn write(pool: &Pool, formula: Term, variables: &Set<Term>) -> Option<String> {
    if let (op @ (Op::And | Op::Or), parts) = pool.view(formula) {
        let parts: Option<Vec<String>> =
            parts.iter().map(|&part| write(pool, part, variables)).collect();
        return Some(format!("[{}]", parts?.join(if op == Op::And { " /\\ " } else { " \\/ " })));
    }
    let Comparison { polynomial, relation } = Comparison::of(pool, formula)?;
    // The monomials have whole coefficients already.
    let scale = Number::from_integer(polynomial.constant_part().denom().clone());
    let polynomial = polynomial.scaled(&scale);
    let mut text = polynomial.constant_part().to_string();
    for (atoms, coefficient) in polynomial.monomials() {
        let factors: Option<Vec<usize>> = atoms
            .iter()
            .map(|atom| variables.get_index_of(atom).filter(|_| pool.sort(*atom) == Sort::REAL))
            .collect();
        // Multiplication is juxtaposition.
        text += &format!(
            " + {coefficient} {}",
            factors?.iter().map(|index| format!("x{index}")).join(" ")
        )
        .replace("+ -", "- ");
    }
    let sign = match relation {
        Relation::Le => "<=",
        Relation::Lt => "<",
        Relation::Eq => "=",
        Relation::Ne => "/=",
    };
    Some(format!("{text} {sign} 0"))
}

fn read(pool: &Pool, text: &str, variables: &Set<Term>) -> Option<Term> {
    let mut parser = Parser { pool, variables, words: text.split_whitespace().peekable() };
    parser.formula().filter(|_| parser.words.next().is_none())
}

struct Parser<'a> {
    pool: &'a Pool,
    variables: &'a Set<Term>,
    words: Peekable<SplitWhitespace<'a>>,
}

impl Parser<'_> {
    /// QEPCAD brackets every change of connective, so there are no precedences.
    fn formula(&mut self) -> Option<Term> {
        let mut formula = self.operand()?;
        while let Some(connective) = self.words.next_if(|word| matches!(*word, "/\\" | "\\/")) {
            let parts = [formula, self.operand()?];
            formula = if connective == "/\\" { self.pool.and(parts) } else { self.pool.or(parts) };
        }
        Some(formula)
    }

    fn operand(&mut self) -> Option<Term> {
        match self.words.next_if(|word| matches!(*word, "[" | "TRUE" | "FALSE")) {
            Some("[") => return self.formula().filter(|_| self.words.next() == Some("]")),
            Some(truth) => return Some(Term::from(truth == "TRUE")),
            None => {}
        }
        let unit = |sign: i32| Polynomial::constant(crate::logic::integer(sign));
        let (mut sum, mut product) = (Polynomial::default(), unit(1));
        let (relation, is_flipped) = loop {
            match self.words.next()? {
                "<=" => break (Relation::Le, false),
                "<" => break (Relation::Lt, false),
                ">=" => break (Relation::Le, true),
                ">" => break (Relation::Lt, true),
                "=" => break (Relation::Eq, false),
                "/=" => break (Relation::Ne, false),
                sign @ ("+" | "-") => {
                    sum = sum.plus(&std::mem::replace(
                        &mut product,
                        unit(if sign == "+" { 1 } else { -1 }),
                    ))
                }
                factor => product = product.times(&self.factor(factor)?),
            }
        };
        let sum = sum.plus(&product);
        let comparison =
            Comparison { polynomial: if is_flipped { sum.negated() } else { sum }, relation };
        (self.words.next()? == "0").then(|| comparison.to_term(self.pool))
    }

    fn factor(&self, word: &str) -> Option<Polynomial> {
        let Some(power) = word.strip_prefix('x') else {
            return Some(Polynomial::constant(word.parse().ok()?));
        };
        let (index, exponent) = power.split_once('^').unwrap_or((power, "1"));
        let variable = Polynomial::atom(*self.variables.get_index(index.parse().ok()?)?);
        std::iter::repeat_n(variable, exponent.parse::<u8>().ok()?.into())
            .reduce(|power, variable| power.times(&variable))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::write::show;

    #[test]
    fn formulas_are_read_and_written_in_its_notation() {
        let pool = Pool::default();
        let variables: Set<Term> =
            ["a", "b"].into_iter().map(|name| pool.fresh_constant(name, Sort::REAL)).collect();
        let formula =
            read(&pool, "x0 /= 0 /\\ [ x1^2 - 4 x0 >= 0 \\/ x0 x1 + 1 < 0 ]", &variables).unwrap();
        assert_eq!(show(&pool, formula), "a != 0 and (4*a <= b*b or a*b + 1 < 0)");
        let written = write(&pool, formula, &variables).unwrap();
        assert_eq!(written, "[0 + 1 x0 /= 0 /\\ [0 + 4 x0 - 1 x1 x1 <= 0 \\/ 1 + 1 x0 x1 < 0]]");
        assert_eq!(read(&pool, "x0 >= _root_1 x0^2 - 2", &variables), None);
    }
}
