//! The logics that Z3 is told of.
//!
//! A logic switches off the theories that it lacks. Z3 may still read their terms, and then takes
//! them for unknowns: under `QF_FP` it satisfies `x < y and y < x`. So it gets a script's logic
//! only if that is one of the standard's, and has all that the script uses.

use super::constructs::{Construct, Constructs};
use crate::logic::Features;

const LOGICS: &str = "\
    QF_UF QF_AX QF_DT QF_S QF_SLIA QF_BV QF_ABV QF_UFBV QF_AUFBV QF_FP QF_BVFP QF_IDL QF_RDL \
    QF_UFIDL QF_LIA QF_LRA QF_LIRA QF_NIA QF_NRA QF_NIRA QF_UFLIA QF_UFLRA QF_UFNIA QF_UFNRA \
    QF_ALIA QF_ANIA QF_AUFLIA QF_AUFNIA UF BV ABV UFBV LIA LRA NIA NRA ALIA UFIDL UFLIA UFLRA \
    UFNIA AUFLIA AUFLIRA AUFNIRA";

/// Whether `logic` is listed, and has these features and constructs.
pub fn logic_covers(logic: &str, features: Features, constructs: &Constructs) -> bool {
    let theories = logic.trim_start_matches("QF_");
    let has = |letters: &[&str]| letters.iter().any(|letters| theories.contains(letters));
    let has_construct = |construct| match construct {
        Construct::Quantifiers => theories == logic,
        Construct::Nonlinear => has(&["NIA", "NRA", "NIRA"]),
        Construct::Arrays => theories.starts_with('A'),
        Construct::Datatypes => has(&["DT"]),
        Construct::BitVectors => has(&["BV", "FP"]),
        Construct::Floats => has(&["FP"]),
        Construct::Sequences => theories.starts_with('S'),
        // The sorts of an operator tell its theory.
        Construct::Operator(_) => has(&["BV", "FP", "S"]),
        _ => false,
    };
    logic == "ALL"
        || LOGICS.split(' ').any(|listed| listed == logic)
            && constructs.iter().all(has_construct)
            && (!features.integers || has(&["IA", "IRA", "IDL"]))
            && (!features.reals || has(&["RA", "RDL"]))
            && (!features.functions || has(&["UF"]))
            && (!features.declared_sorts || has(&["UF", "AX"]))
}
