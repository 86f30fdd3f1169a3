//! A polynomial read as one in a chosen variable, whose coefficients are polynomials in the others.

use super::polynomial::{Polynomial, content};
use crate::logic::terms::{Number, Term, integer};

impl Polynomial {
    pub fn whole(value: i64) -> Polynomial {
        Polynomial::constant(integer(value))
    }

    pub fn product<'a>(factors: impl IntoIterator<Item = &'a Polynomial>) -> Polynomial {
        factors.into_iter().fold(Polynomial::whole(1), |product, factor| product.times(factor))
    }

    pub fn power(&self, exponent: usize) -> Polynomial {
        Polynomial::product(std::iter::repeat_n(self, exponent))
    }

    /// The sum of the terms that pass `is_kept`.
    pub fn part(&self, is_kept: impl Fn(&[Term], &Number) -> bool) -> Polynomial {
        let mut part = Polynomial::default();
        for (atoms, coefficient) in self.terms().filter(|term| is_kept(term.0, term.1)) {
            part.add_monomial(atoms.to_vec(), coefficient);
        }
        part
    }

    pub fn degree_in(&self, variable: Term) -> usize {
        self.terms().map(|(atoms, _)| exponent(atoms, variable)).max().unwrap_or(0)
    }

    /// The coefficients of the powers of `variable`, from the constant one up to the leading one.
    pub fn coefficients(&self, variable: Term) -> Vec<Polynomial> {
        let mut coefficients = vec![Polynomial::default(); self.degree_in(variable) + 1];
        for (atoms, coefficient) in self.terms() {
            let others = atoms.iter().copied().filter(|&atom| atom != variable).collect();
            coefficients[exponent(atoms, variable)].add_monomial(others, coefficient);
        }
        coefficients
    }

    pub fn derivative(&self, variable: Term) -> Polynomial {
        let mut derivative = Polynomial::default();
        for (atoms, coefficient) in self.terms() {
            if let Some(position) = atoms.iter().position(|&atom| atom == variable) {
                let lowered = [&atoms[..position], &atoms[position + 1..]].concat();
                let coefficient = coefficient * integer(exponent(atoms, variable));
                derivative.add_monomial(lowered, &coefficient);
            }
        }
        derivative
    }

    /// The positive number that leaves coprime whole coefficients when it is divided out.
    pub fn numeric_content(&self) -> Number {
        content(self.terms().map(|(_, coefficient)| coefficient))
    }
}

fn exponent(atoms: &[Term], variable: Term) -> usize {
    atoms.iter().filter(|&&atom| atom == variable).count()
}
