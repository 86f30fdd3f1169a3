//! The constructs on which the `sat` and the `unsat` of each solver count.
//!
//! These errors are known, and keep the lists short. Z3 5.5:
//!
//! - refutes satisfiable problems with `tree-order`, with `char.from_bv`, with `to_fp` of a real
//!   and a symbolic exponent, and with [unusual indices](Construct::UnusualIndices);
//! - errs both ways on the subnormal numbers of [unusual floats](Construct::UnusualFloats);
//! - finds a sixth rounding mode in a field, and a value that contains itself in a sequence;
//! - can take two different lambdas to be equal, and misreads a write to one;
//! - says `sat` without a model on `transitive-closure` under quantifiers, on `re.reverse`, on
//!   `re.loop` with symbolic bounds, and on a `define-fun-rec` that has no solution.
//!
//! Yices 2.6.5 refutes satisfiable problems that have both arrays and nonlinear arithmetic.

use std::fmt;

use super::constructs::{Construct, Constructs};
use crate::backend::catalogue::Solver;

/// What a solver says of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolverClaim {
    Sat,
    Unsat,
}

/// The operators of the standard's theories. Z3 and cvc5 give them the same meaning.
const STANDARD: &str = "\
    bvnot bvneg bvand bvor bvxor bvxnor bvnand bvnor bvadd bvsub bvmul bvudiv bvurem bvsdiv bvsrem \
    bvsmod bvshl bvlshr bvashr bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvcomp bvnego \
    bvuaddo bvsaddo bvumulo bvsmulo bvusubo bvssubo bvsdivo concat extract repeat zero_extend \
    sign_extend rotate_left rotate_right bv2nat ubv_to_int sbv_to_int int2bv int_to_bv \
    fp fp.abs fp.neg fp.add fp.sub fp.mul fp.div fp.fma fp.sqrt fp.roundToIntegral fp.rem fp.min \
    fp.max fp.leq fp.lt fp.geq fp.gt fp.eq fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite \
    fp.isNaN fp.isNegative fp.isPositive to_fp to_fp_unsigned fp.to_ubv fp.to_sbv fp.to_real \
    str.++ str.len str.at str.substr str.contains str.prefixof str.suffixof str.indexof \
    str.replace str.replace_all str.replace_re str.replace_re_all str.< str.<= str.is_digit \
    str.to_code str.from_code str.to_int str.from_int str.to_re str.in_re \
    seq.++ seq.len seq.at seq.nth seq.extract seq.contains seq.prefixof seq.suffixof seq.indexof \
    seq.replace seq.replace_all \
    re.none re.all re.allchar re.++ re.union re.inter re.diff re.* re.+ re.opt re.comp re.range \
    re.^ re.loop";

/// Z3's own operators, and its other names for those of the standard.
const Z3_OWN: &str = "\
    bvudiv_i bvurem_i bvsdiv_i bvsrem_i bvsmod_i ext_rotate_left ext_rotate_right bvredor bvredand \
    bvumul_noovfl bvsmul_noovfl bvsmul_noudfl bit2bool bv2int nat2bv fp.to_ieee_bv to_ieee_bv \
    seq.nth_i seq.last_indexof str.to.int str.to-int str.from-int int.to.str str.from_ubv \
    str.from_sbv seq.to.re str.to.re str.to-re seq.in.re str.in.re str.in-re re.nostr re.empty \
    re.complement char.<= char.is_digit char.to_int char.to_bv ^ ** \
    union intersection setminus complement subset at-most at-least pble pbge pbeq";

/// The operators on which only Z3's `unsat` counts. Its `sat` on them needs a checked model.
const Z3_REFUTES: &str = "\
    partial-order linear-order seq.map seq.mapi seq.foldl seq.fold_left seq.foldli seq.fold_lefti";

/// A claim that does not count, and the construct that keeps it from that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unlisted {
    pub solver: Solver,
    pub claim: SolverClaim,
    pub construct: Construct,
}

/// Whether the last `unsat` of a solver counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Standing {
    /// It counts as it is, or the last outcome was no `unsat`.
    #[default]
    Listed,
    /// It counts because it was repeated on a rewritten query. The solver's core for the original
    /// query does not.
    Repeated,
    /// It does not count, and the outcome was `Unknown`.
    Refused(Unlisted),
}

/// Why `claim` of `solver` does not count on a query with these constructs. `None` if it does.
pub fn unlisted(solver: Solver, claim: SolverClaim, all: &Constructs) -> Option<Unlisted> {
    let construct = all.iter().find(|&construct| !is_listed(solver, claim, construct, all))?;
    Some(Unlisted { solver, claim, construct })
}

fn is_listed(solver: Solver, claim: SolverClaim, construct: Construct, all: &Constructs) -> bool {
    match solver {
        Solver::Z3 => is_listed_for_z3(claim, construct),
        Solver::Cvc5 => match construct {
            Construct::Operator(name) => lists(STANDARD, name),
            Construct::RecursiveDefinitions => claim == SolverClaim::Unsat,
            construct => is_standard(construct),
        },
        Solver::Yices => match construct {
            Construct::Nonlinear => true,
            Construct::Arrays => !all.has(Construct::Nonlinear),
            _ => false,
        },
        Solver::MathSat => construct == Construct::Arrays,
    }
}

pub(super) fn is_listed_for_z3(claim: SolverClaim, construct: Construct) -> bool {
    match construct {
        Construct::Operator(name) => {
            lists(STANDARD, name)
                || lists(Z3_OWN, name)
                || claim == SolverClaim::Unsat && lists(Z3_REFUTES, name)
        }
        Construct::AlgebraicNumbers => true,
        Construct::RecursiveDefinitions
        | Construct::FunctionValues
        | Construct::StoredRoundingModes
        | Construct::NestedDatatypes => claim == SolverClaim::Unsat,
        construct => is_standard(construct),
    }
}

fn is_standard(construct: Construct) -> bool {
    use Construct::*;
    [Quantifiers, Nonlinear, Arrays, ConstantArrays, Datatypes, BitVectors, Floats, Sequences]
        .contains(&construct)
}

fn lists(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

impl fmt::Display for Unlisted {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Unlisted { solver, claim, construct } = self;
        let word = if *claim == SolverClaim::Sat { "sat" } else { "unsat" };
        write!(f, "{solver} says {word}, which is not trusted on {construct}")?;
        if (*solver, *construct) == (Solver::Yices, Construct::Arrays) {
            f.write_str(" beside nonlinear arithmetic")?;
        }
        Ok(())
    }
}
