//! A Redlog session that eliminates all constants, so that its result is `true` or `false`.

use itertools::Itertools;

use super::query::{Query, Unwritable};
use crate::logic::{Features, Op, Pool, Sort, Term, nnf, recurse};
use crate::text::write::terms::names::{Entity, Names, Style};

/// Redlog formulas cannot share parts, so their written size is bounded.
const LARGEST: u32 = 10_000_000;

/// The session, or what Redlog lacks for it.
pub fn write(pool: &Pool, query: &Query, features: Features) -> Result<String, Unwritable> {
    let is_presburger = features.integers && !features.reals && !features.nonlinear;
    let mut writer = RedlogWriter { pool, names: Names::new(pool, Style::Plain), unwritable: None };
    let mut out = query.preamble(pool, &mut writer.names, "%");
    if features.integers && !is_presburger {
        out += "% Redlog has no mixed arithmetic, so the integers range over the reals here:\n";
        out += "% `false` means unsat, while `true` may rest on a fractional value.\n";
    }
    out +=
        &format!("load_package redlog;\nrlset {};\n", if is_presburger { "pasf" } else { "ofsf" });
    out += "the_problem := true$\n";
    writer.names.reserve("the_problem");
    out += &query.body("%", |assertion| {
        format!("the_problem := the_problem and {}$", writer.assertion(assertion))
    });
    match writer.unwritable {
        Some(what) => Err(Unwritable { dialect: "Redlog", what }),
        None => Ok(out + "\nrlqe rlex the_problem;\nend;\n"),
    }
}

struct RedlogWriter<'p> {
    pool: &'p Pool,
    names: Names<'p>,
    /// A feature that was met, and that Redlog does not have.
    unwritable: Option<&'static str>,
}

impl RedlogWriter<'_> {
    fn assertion(&mut self, formula: Term) -> String {
        let formula = nnf(self.pool, formula, |_| false);
        if self.pool.size(formula) > LARGEST {
            self.unwritable = Some("way to share the parts of so large a formula");
            return String::new();
        }
        self.write(formula)
    }

    fn write(&mut self, term: Term) -> String {
        let pool = self.pool;
        if let Some(number) = pool.as_number(term) {
            return format!("({number})");
        }
        let (op, args) = pool.view(term);
        // Redlog has no `ite`, so a comparison with one is split into its two cases.
        if matches!(op, Op::Eq | Op::Le | Op::Lt)
            && let Some(ite) =
                pool.subterms([term]).into_iter().rfind(|&part| pool.op(part) == Op::Ite)
        {
            let condition = pool.args(ite)[0];
            let (then, otherwise) = pool.cofactors(term, condition);
            return recurse(|| self.assertion(pool.ite(condition, then, otherwise)));
        }
        let parts = recurse(|| args.iter().map(|&arg| self.write(arg)).collect_vec());
        let infix = |sign: &str| format!("({})", parts.join(sign));
        let mut name = |entity: Entity| match (self.names.get(entity), pool.sort(term)) {
            // Redlog has no Boolean constants, so a proposition says that a number is positive.
            (name, Sort::BOOL) => format!("({name} > 0)"),
            (name, _) => name.to_owned(),
        };
        match (op, &parts[..]) {
            (Op::Bool(value), _) => value.to_string(),
            (Op::Apply(symbol), _) => name(Entity::Symbol(symbol)),
            (Op::Variable(..), _) => name(Entity::Variable(term)),
            (Op::Forall | Op::Exists, [.., body]) => {
                let variables = pool.binder(term).0.iter();
                let variables =
                    variables.map(|&v| self.names.get(Entity::Variable(v)).to_owned()).join(", ");
                format!("{}({{{variables}}}, {body})", if op == Op::Forall { "all" } else { "ex" })
            }
            (Op::Not, [inner]) => format!("not({inner})"),
            (Op::Neg, [inner]) => format!("(-{inner})"),
            (Op::ToReal, [inner]) => inner.clone(),
            (Op::And, _) => infix(" and "),
            (Op::Or, _) => infix(" or "),
            (Op::Eq | Op::Le | Op::Lt | Op::Add | Op::Sub | Op::Mul, _) => {
                infix(&format!(" {} ", crate::text::write::terms::smtlib::operator(op)))
            }
            _ => {
                self.unwritable = Some("division, `mod`, `abs` or `floor`");
                String::new()
            }
        }
    }
}
