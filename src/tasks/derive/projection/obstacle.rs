//! Why a formula could not be projected.

use crate::backend::solver::qepcad::QepcadError;
use crate::backend::{Limit, Stop};

/// Why a formula could not be projected.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Obstacle {
    #[error("Z3 left a quantifier; the base theory may have no elimination")]
    Theory,
    #[error("it is nonlinear, and not made of polynomials over the reals")]
    NotPolynomial,
    #[error("the solver could not decide a nonlinear case")]
    Undecided,
    #[error(transparent)]
    Qepcad(QepcadError),
    #[error(transparent)]
    Stop(#[from] Stop),
}

impl From<Limit> for Obstacle {
    fn from(limit: Limit) -> Obstacle {
        Obstacle::Stop(limit.into())
    }
}

impl From<QepcadError> for Obstacle {
    fn from(error: QepcadError) -> Obstacle {
        match error {
            QepcadError::Limit(limit) => limit.into(),
            error => Obstacle::Qepcad(error),
        }
    }
}
