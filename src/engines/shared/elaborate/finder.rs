//! The solvers that are asked for a refutation of quantified formulas, and how they are asked.
//!
//! A finder gives either its proof or its unsat core. Neither is believed: both only suggest which
//! instances to try.

use std::fmt::Write;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::backend::solver::Process;
use crate::backend::solver::trust::option_command;
use crate::backend::{Context, Mode, Run, Solver};
use crate::logic::{Features, Pool, SolverOptions, Term};
use crate::text::write::Style;
use crate::text::write::smtlib::Writer;

/// A solver, and the way in which it is to look for a refutation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finder<'a> {
    /// Z3 with the patterns of the input, and with these of its options.
    Z3(Option<&'a SolverOptions>),
    In(Mode),
    /// Spacer, which takes the formulas for Horn clauses.
    Spacer,
}

/// What a finder is to print once it has refuted the formulas.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Proof,
    Core,
}

/// What a finder has printed, and the writer that has named all that it was given.
pub struct Reply<'p> {
    pub text: String,
    pub writer: Writer<'p>,
}

impl<'a> Finder<'a> {
    /// The finders that take turns, in two series that run side by side. `lead` goes first.
    pub fn series(lead: Finder<'a>) -> [Vec<Finder<'a>>; 2] {
        use Mode::{Enumeration, EnumerationAlone, ModelBased, Shallow, Unguided};
        let of_z3 = vec![Finder::Z3(None), Finder::In(Shallow), Finder::In(Unguided)];
        let of_cvc5 = [Enumeration, EnumerationAlone, ModelBased].map(Finder::In).to_vec();
        let mut series = [of_z3, of_cvc5];
        series.rotate_left(usize::from(lead.solver() == Solver::Cvc5));
        series[0].retain(|&other| other != lead);
        series[0].insert(0, lead);
        series
    }

    pub fn solver(self) -> Solver {
        if let Finder::In(mode) = self { mode.solver() } else { Solver::Z3 }
    }

    fn takes(self, features: Features, context: &Context) -> bool {
        context.solvers.offers(self.solver())
            && !features.higher_order
            && !matches!(self, Finder::In(mode) if !mode.reads(features))
    }

    fn follows_patterns(self) -> bool {
        match self {
            Finder::Z3(_) => true,
            Finder::In(mode) => mode.is_guided(),
            Finder::Spacer => false,
        }
    }

    /// The commands before the formulas.
    fn preamble(self, wanted: Wanted) -> String {
        let mut commands = String::from(match wanted {
            Wanted::Proof => "(set-option :produce-proofs true)\n",
            Wanted::Core => "(set-option :produce-unsat-cores true)\n",
        });
        match self {
            Finder::Z3(options) => {
                let options = options.into_iter().flat_map(SolverOptions::iter);
                commands.extend(options.filter_map(|(name, value)| option_command(name, value)));
            }
            Finder::In(mode) => commands += &mode.commands(),
            Finder::Spacer => {}
        }
        if self.solver() == Solver::Cvc5 {
            if wanted == Wanted::Proof {
                // To split a quantifier, cvc5 would rename its variables.
                commands += "(set-option :proof-format-mode alethe)\
                    (set-option :miniscope-quant off)(set-option :quant-dsplit none)";
            }
            commands += "(set-logic ALL)";
        }
        commands + "\n"
    }

    fn check_command(self, wanted: Wanted) -> &'static str {
        match (self, self.solver(), wanted) {
            // With these transformations, the proof would leave out some predicates.
            (Finder::Spacer, ..) => {
                "(check-sat-using (! horn :xform.slice false :xform.inline_linear false \
                 :xform.inline_eager false :xform.subsumption_checker false))"
            }
            // Z3's other tactics eliminate quantifiers, and leave no instances.
            (_, Solver::Z3, Wanted::Proof) => "(check-sat-using smt)",
            _ => "(check-sat)",
        }
    }

    /// What is `wanted` of a refutation of `formulas`, if this finder has one. In a core, a formula
    /// is named by the letter `a` and its position.
    pub fn ask<'p>(
        self,
        pool: &'p Arc<Pool>,
        formulas: &[Term],
        wanted: Wanted,
        context: &Context,
    ) -> Run<Option<Reply<'p>>> {
        let (solver, features) = (self.solver(), Features::of(pool, formulas.iter().copied()));
        let Some(path) = context.solvers.path(solver).filter(|_| self.takes(features, context))
        else {
            return Ok(None);
        };
        let mut process = Process::start(solver, path, &context.budget)?;
        context.monitor.count("solver processes", 1);

        let mut bare = FxHashMap::default();
        let shown = |&formula: &Term| match self.follows_patterns() {
            true => formula,
            false => pool.without_notes(formula, &mut bare),
        };
        let formulas = formulas.iter().map(shown).collect_vec();
        let (mut writer, mut script) = (Writer::new(pool, Style::Numbered), self.preamble(wanted));
        writer.declare_all(&pool.subterms(formulas.iter().copied()), &mut script);
        for (position, formula) in formulas.into_iter().enumerate() {
            let text = writer.term(formula);
            let _ = match wanted {
                Wanted::Proof => writeln!(script, "(assert {text})"),
                Wanted::Core => writeln!(script, "(assert (! {text} :named a{position}))"),
            };
        }
        if process.request(&(script + self.check_command(wanted)))?.trim() != "unsat" {
            return Ok(None);
        }
        let text = process.request(match wanted {
            Wanted::Proof => "(get-proof)",
            Wanted::Core => "(get-unsat-core)",
        })?;
        Ok(Some(Reply { text, writer }))
    }

    /// The positions of the `formulas` that this finder needs for a refutation, if it has one.
    pub fn core(
        self,
        pool: &Arc<Pool>,
        formulas: &[Term],
        context: &Context,
    ) -> Run<Option<Vec<usize>>> {
        let Some(reply) = self.ask(pool, formulas, Wanted::Core, context)? else { return Ok(None) };
        let numbers = reply.text.split(|c: char| !c.is_ascii_digit()).flat_map(str::parse);
        Ok(Some(numbers.filter(|&position| position < formulas.len()).sorted().collect()))
    }
}
