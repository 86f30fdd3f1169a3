//! The allow-list: where the result of a solver counts.
//!
//! An `unsat` of a solver's default search counts on all that the solver reads. Everything else
//! counts only on what is listed here. These are the errors of Z3 5.5 that keep the lists short:
//!
//! - `qe2` gives wrong answers of both kinds once a datatype or an enumeration is in the query.
//! - It says `sat` without a model on `(_ transitive-closure r)` under quantifiers, and on a
//!   `define-fun-rec` that has no solution.
//! - Under `(set-logic HORN)` it takes a declared sort to have several elements.
//! - It can take two different lambdas to be equal, and misreads a write to one.

use rustc_hash::FxHashSet;

use crate::backend::catalogue::Solver;
use crate::logic::{Features, recurse};
use crate::text::read::sexpr::{Kind, SExpr};

/// A Z3 tactic that replaces its default search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tactic {
    LinearElimination,
    RealElimination,
    /// Eliminates only the variables that equations define.
    LightElimination,
    /// The decision procedure for real polynomials without quantifiers.
    Polynomials,
    /// Spacer.
    Horn,
    /// Spacer with quantified lemmas. Its result never counts unchecked.
    QuantifiedHorn,
}

impl Tactic {
    /// The tactic for quantified arithmetic with these features, if one is trusted.
    pub fn eliminating(features: Features) -> Option<Tactic> {
        [Tactic::LinearElimination, Tactic::RealElimination, Tactic::LightElimination]
            .into_iter()
            .find(|tactic| tactic.admits(features))
    }

    pub fn admits(self, features: Features) -> bool {
        let Features { quantifiers, functions, integers, reals, nonlinear, arrays, .. } = features;
        let none = Features { quantifiers, ..Features::default() };
        features
            == match self {
                Tactic::LinearElimination => Features { integers, reals, ..none },
                Tactic::RealElimination => Features { reals, nonlinear, ..none },
                Tactic::Polynomials => Features { reals, nonlinear, ..Features::default() },
                Tactic::LightElimination => Features { integers, reals, nonlinear, ..none },
                Tactic::Horn | Tactic::QuantifiedHorn => {
                    Features { functions, integers, reals, nonlinear, arrays, ..none }
                }
            }
    }

    pub(super) fn text(self) -> &'static str {
        match self {
            Tactic::LinearElimination => "(then simplify qe2 smt)",
            Tactic::RealElimination => "(then simplify nlqsat)",
            Tactic::LightElimination => "(then simplify qe-light smt)",
            Tactic::Polynomials => "qfnra-nlsat",
            Tactic::Horn => "horn",
            // Without slicing and inlining, the model defines each predicate as it was written.
            Tactic::QuantifiedHorn => {
                "(! horn :spacer.q3.use_qgen true :spacer.ground_pobs false :spacer.mbqi false \
                 :spacer.use_euf_gen true :xform.slice false :xform.inline_linear false \
                 :xform.inline_eager false)"
            }
        }
    }
}

/// Whether `solver` can be given a query with these features at all.
pub fn reads(solver: Solver, features: Features) -> bool {
    !features.higher_order
        && match solver {
            Solver::Z3 => true,
            Solver::Cvc5 => !features.lambdas,
            Solver::Yices | Solver::MathSat => {
                !(features.quantifiers || features.datatypes || features.extensions)
            }
        }
}

/// Whether a solver's `sat` counts on terms with these features.
pub fn sat_counts(features: Features) -> bool {
    !features.lambdas && !features.higher_order
}

/// The commands after which a `sat` on a script counts.
const COMMANDS: &str = "assert check-sat check-sat-assuming check-sat-using declare-const \
    declare-datatype declare-datatypes declare-fun declare-sort define-const define-fun \
    define-sort pop push reset reset-assertions set-logic";

/// The built-in operators on which it counts, besides those of the [`FAMILIES`].
const OPERATORS: &str = "true false not and or xor => implies = iff distinct ite if \
    + - * / div mod rem abs <= < >= > ^ to_real to_int is_int divisible \
    at-most at-least pble pbge pbeq select store const map as-array is \
    concat extract repeat zero_extend sign_extend rotate_left rotate_right ext_rotate_left \
    ext_rotate_right int2bv int_to_bv ubv_to_int sbv_to_int nat2bv \
    fp to_fp to_fp_unsigned +oo -oo +zero -zero NaN char int.to.str \
    nil insert head tail union intersection setminus complement subset";

/// Bit-vectors, strings, sequences, regular expressions, floating point, and testers.
const FAMILIES: [&str; 7] = ["bv", "str.", "seq.", "re.", "fp.", "char.", "is-"];

/// Collects what a script uses, to tell whether a solver's `sat` on it counts.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    /// The names that a command declares or defines.
    own: FxHashSet<String>,
    /// The first command or operator that is not on the list.
    pub unlisted: Option<String>,
    /// The names that the current command binds.
    bound: FxHashSet<String>,
    /// Z3 may give some name another meaning than the standard does, or than our reader.
    pub is_ambiguous: bool,
    is_horn: bool,
    has_declared_sort: bool,
}

impl Vocabulary {
    pub fn add(&mut self, command: &SExpr) {
        let Some((name, args)) = command.form() else { return };
        if !COMMANDS.split_whitespace().any(|listed| listed == name) {
            self.unlisted.get_or_insert_with(|| name.to_owned());
        }
        self.bound.clear();
        self.has_declared_sort |= name == "declare-sort";
        if let ("define-fun", [_, parameters, ..]) = (name, args) {
            self.bind(parameters);
        }
        match (name, args) {
            ("set-logic", [logic]) => self.is_horn |= logic.symbol() == Ok("HORN"),
            ("assert", [term]) | ("define-fun" | "define-const", [.., term]) => self.term(term),
            ("check-sat-assuming", [list]) => self.terms(list.list().unwrap_or_default()),
            ("check-sat", terms) => self.terms(terms),
            ("declare-datatype" | "declare-datatypes", all) => self.declare(all),
            _ => {}
        }
        if name.starts_with("declare-") || name.starts_with("define-") {
            self.declare(args.get(..1).unwrap_or_default());
        }
    }

    /// Whether the solver's default search is replaced by one that is not trusted on this script.
    pub fn is_beyond_horn(&self) -> bool {
        self.is_horn && self.has_declared_sort
    }

    fn bind(&mut self, pairs: &SExpr) {
        let names = pairs
            .list()
            .unwrap_or_default()
            .iter()
            .filter_map(|pair| pair.list().ok()?.first()?.symbol().ok());
        for name in names {
            self.is_ambiguous |= looks_numeric(name);
            self.bound.insert(name.to_owned());
        }
    }

    fn declare(&mut self, items: &[SExpr]) {
        for item in items {
            match item.list() {
                Ok(inner) => recurse(|| self.declare(inner)),
                Err(_) => {
                    let name = item.symbol().unwrap_or_default();
                    self.is_ambiguous |= looks_numeric(name);
                    self.own.insert(name.to_owned());
                }
            }
        }
    }

    fn terms(&mut self, terms: &[SExpr]) {
        recurse(|| terms.iter().for_each(|term| self.term(term)));
    }

    fn term(&mut self, term: &SExpr) {
        let Kind::List(items) = &term.kind else { return };
        if let Some(("forall" | "exists" | "let", [pairs, _])) = term.form() {
            self.bind(pairs);
        }
        match (term.form(), &items[..]) {
            (Some(("forall" | "exists", [_, body]) | ("!", [body, ..])), _) => {
                self.terms(std::slice::from_ref(body))
            }
            (Some(("let", [pairs, other]) | ("match", [other, pairs])), _) => {
                for pair in pairs.list().unwrap_or_default() {
                    self.terms(pair.list().ok().and_then(|pair| pair.get(1..)).unwrap_or_default());
                }
                self.terms(std::slice::from_ref(other));
            }
            // An indexed name is built in, whatever the script declares.
            (Some(("_", [name, ..])), _) => self.built_in(name.symbol().unwrap_or_default()),
            (Some(("as", [name, _])), _) => self.head(name),
            (_, [head, args @ ..]) => {
                self.head(head);
                self.terms(args);
            }
            _ => {}
        }
    }

    fn head(&mut self, head: &SExpr) {
        match head.symbol() {
            Ok(name) if self.own.contains(name) => {
                let is_tester =
                    name.strip_prefix("is-").is_some_and(|rest| self.own.contains(rest));
                self.is_ambiguous |= is_tester || self.bound.contains(name);
            }
            Ok(name) => self.built_in(name),
            Err(_) => self.terms(std::slice::from_ref(head)),
        }
    }

    fn built_in(&mut self, name: &str) {
        self.is_ambiguous |= self.bound.contains(name);
        let is_listed = OPERATORS.split_whitespace().any(|listed| listed == name)
            || FAMILIES.iter().any(|family| name.starts_with(family));
        if !is_listed {
            self.unlisted.get_or_insert_with(|| name.to_owned());
        }
    }
}

fn looks_numeric(name: &str) -> bool {
    name.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
}
