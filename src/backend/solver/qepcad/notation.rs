//! The notation of QEPCAD. Its variables are numbered, and multiplication is juxtaposition.
//!
//! ```text
//! a != 0 and a*b + 1 < 0    is    x0 /= 0 /\ x0 x1 + 1 < 0
//! ```

use std::iter::Peekable;
use std::str::SplitWhitespace;

use itertools::Itertools;

use crate::logic::{Comparison, Polynomial, Pool, Relation, Set, Term};

/// The conjunction of `comparisons`, whose atoms must all be among `variables`.
pub fn write(comparisons: &[Comparison], variables: &Set<Term>) -> String {
    let comparison = |Comparison { polynomial, relation }: &Comparison| {
        let whole = polynomial.clone().scaled(&polynomial.numeric_content().recip());
        let monomials = whole.monomials().map(|(atoms, coefficient)| {
            let factors = atoms.iter().filter_map(|atom| variables.get_index_of(atom));
            format!(" + {coefficient} {}", factors.map(|index| format!("x{index}")).join(" "))
        });
        let sum = monomials.collect::<String>().replace("+ -", "- ");
        let sign = match relation {
            Relation::Le => "<=",
            Relation::Lt => "<",
            Relation::Eq => "=",
            Relation::Ne => "/=",
        };
        format!("{}{sum} {sign} 0", whole.constant_part())
    };
    format!("[{}]", comparisons.iter().map(comparison).join(" /\\ "))
}

pub fn read(pool: &Pool, text: &str, variables: &Set<Term>) -> Option<Term> {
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
        let unit = Polynomial::whole;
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
                    sum = sum.plus(&product);
                    product = unit(if sign == "+" { 1 } else { -1 });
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
        Some(variable.power(exponent.parse::<u8>().ok()?.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Sort;
    use crate::text::write::show;

    #[test]
    fn formulas_are_read_and_written_in_its_notation() {
        let pool = Pool::default();
        let variables: Set<Term> =
            ["a", "b"].into_iter().map(|name| pool.fresh_constant(name, Sort::REAL)).collect();
        let formula =
            read(&pool, "x0 /= 0 /\\ [ x1^2 - 4 x0 >= 0 \\/ x0 x1 + 1 < 0 ]", &variables).unwrap();
        assert_eq!(show(&pool, formula), "a != 0 and (4*a <= b*b or a*b + 1 < 0)");
        let comparisons = pool.atoms(formula).into_iter().map(|atom| Comparison::of(&pool, atom));
        let written = write(&comparisons.collect::<Option<Vec<_>>>().unwrap(), &variables);
        assert_eq!(written, "[0 + 1 x0 = 0 /\\ 0 + 4 x0 - 1 x1 x1 <= 0 /\\ 1 + 1 x0 x1 < 0]");
        assert_eq!(read(&pool, "x0 >= _root_1 x0^2 - 2", &variables), None);
    }
}
