//! The dialects of solvers, and what each cannot express.

use itertools::Itertools;

use super::query::{Query, Unwritable};
use super::{redlog, yices1};
use crate::logic::{Features, Pool, Sort, Term};
use crate::text::write::terms::names::Style;
use crate::text::write::terms::smtlib::Writer;

/// The input language of a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[cfg_attr(feature = "cli", value(rename_all = "lower"))]
#[non_exhaustive]
pub enum Dialect {
    /// SMT-LIB 2.6, with the smallest logic
    SmtLib,
    /// The same, with a logic that Z3 knows
    Z3,
    /// SMT-LIB for Yices 2
    Yices,
    /// SMT-LIB for cvc5
    Cvc5,
    /// SMT-LIB for MathSAT 5
    MathSat,
    /// The native language of Yices 1
    Yices1,
    /// A Redlog session
    Redlog,
    /// Clauses, for one size of a schema
    Dimacs,
}

/// Z3 answers `unsupported` to the name of any other logic.
const Z3_LOGICS: &str = "QF_UF QF_AX QF_DT QF_UFDT QF_LIA QF_LRA QF_LIRA QF_NIA QF_NRA QF_NIRA QF_UFLIA QF_UFLRA \
    QF_UFNIA QF_UFNRA QF_UFNIRA QF_ALIA QF_ANIA QF_AUFLIA QF_AUFNIA QF_AUFLIRA QF_AUFNIRA UF LIA LRA NIA NRA \
    UFLIA UFLRA UFNIA UFNRA UFNIRA ALIA AUFLIA AUFLIRA AUFNIA AUFNIRA";

/// The operators on bit-vectors that even old versions of all solvers read.
const BASIC_BIT_OPERATORS: &str = "bvnot bvand bvor bvxor bvneg bvadd bvsub bvmul bvudiv bvurem bvshl \
    bvlshr bvashr bvule bvult bvuge bvugt bvsle bvslt bvsge bvsgt concat extract zero_extend sign_extend";

impl Query {
    /// The query in `dialect`, unless it uses a feature that the dialect lacks.
    pub fn write(&self, pool: &Pool, dialect: Dialect) -> Result<String, Unwritable> {
        let features = Features::of(pool, self.assertions());
        let lacks = |dialect, missing: &[(bool, &'static str)]| {
            let used = missing.iter().find(|feature| feature.0);
            used.map_or(Ok(()), |&(_, what)| Err(Unwritable { dialect, what }))
        };
        let datatypes = (features.datatypes, "datatypes");
        let extensions = match features.theories {
            true => (true, "theories beyond arithmetic and arrays here"),
            false => (features.extensions, "constant arrays or lambdas"),
        };
        let bit_logic = self.bit_logic(pool, features);
        match dialect {
            Dialect::Yices if bit_logic.is_some() => {}
            Dialect::Yices => lacks("Yices", &[datatypes, extensions])?,
            Dialect::MathSat => {
                lacks("MathSAT", &[datatypes, (features.quantifiers, "quantifiers")])?
            }
            Dialect::Yices1 => {
                let nonlinear = (features.nonlinear, "nonlinear arithmetic");
                lacks("Yices 1", &[datatypes, extensions, nonlinear])?;
                return Ok(yices1::write(pool, self));
            }
            Dialect::Redlog => {
                let is_used = features.functions || features.declared_sorts || features.arrays;
                let others = (is_used, "functions, arrays or declared sorts");
                lacks("Redlog", &[datatypes, extensions, others])?;
                return redlog::write(pool, self, features);
            }
            _ => {}
        }
        let mut logic = features.logic();
        if dialect == Dialect::Z3 && !Z3_LOGICS.split_whitespace().contains(&logic.as_str()) {
            logic = "ALL".into();
        }
        Ok(self.write_smtlib(pool, bit_logic.unwrap_or(&logic)))
    }

    /// The logic of a query that has only functions and the basic operators of bit-vectors.
    fn bit_logic(&self, pool: &Pool, features: Features) -> Option<&'static str> {
        let is_basic = |term: Term| {
            let sort = pool.sort(term);
            let is_listed = |name| BASIC_BIT_OPERATORS.split_whitespace().contains(&name);
            (sort == Sort::BOOL || pool.is_declared(sort) || pool.width(sort).is_some())
                && pool.builtin_name(term).is_none_or(is_listed)
        };
        let is_fit = features.theories
            && !features.quantifiers
            && pool.subterms(self.assertions()).into_iter().all(is_basic);
        let has_functions = features.functions || features.declared_sorts;
        is_fit.then_some(if has_functions { "QF_UFBV" } else { "QF_BV" })
    }

    fn write_smtlib(&self, pool: &Pool, logic: &str) -> String {
        let mut writer = Writer::new(pool, Style::Portable);
        let mut out = self.preamble(pool, &mut writer.names, ";");
        out += &format!("(set-logic {logic})\n");
        writer.declare_all(&pool.subterms(self.assertions()), &mut out);
        out += &self.body(";", |assertion| format!("(assert {})", writer.term(assertion)));
        out + "\n(check-sat)\n"
    }
}
