//! Problems for `buffon-resampling`.

use crate::Problem;

pub(super) fn problems() -> Vec<Problem> {
    Vec::new()
}
