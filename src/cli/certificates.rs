//! Writes the certificates of a proof into a directory, and reports what they leave unproved.

use std::path::Path;

use super::{files, output};
use crate::api::{Certificate, Error, Options, Proof, counted};

/// Writes `STEP.smt2` and `STEP.alethe` for each lemma.
pub fn write(directory: &Path, proof: &Proof, options: &Options) -> Result<(), Error> {
    std::fs::create_dir_all(directory).map_err(|error| files::unwritable(directory, &error))?;
    let certificates = proof.certificates(options)?;
    for Certificate { step, problem, alethe, .. } in &certificates {
        let path = |extension: &str| directory.join(format!("{step}.{extension}"));
        files::write(&path("smt2"), problem)?;
        match alethe {
            Ok(refutation) => files::write(&path("alethe"), refutation)?,
            Err(why) => {
                // A proof from an earlier run would seem to belong to this problem.
                let _ = std::fs::remove_file(path("alethe"));
                output::note(&format!("warning: step {step} has no Alethe proof: {why}"));
            }
        }
    }
    let holes: Vec<usize> = certificates.iter().filter_map(Certificate::holes).collect();
    let lemmas = counted(certificates.len(), "lemma");
    output::note(&match holes.len() {
        0 => format!("certificates: {lemmas}, and no Alethe proof"),
        proved => {
            let holes = counted(holes.iter().sum(), "hole");
            format!("certificates: {lemmas}, {} with {holes}", counted(proved, "Alethe proof"))
        }
    });
    Ok(())
}
