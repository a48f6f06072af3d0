//! Problems for `buffon-montecarlo`.

use crate::Problem;

pub(super) fn problems() -> Vec<Problem> {
    Vec::new()
}
