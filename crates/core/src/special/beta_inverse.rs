//! The inverse of the incomplete beta function, by a search from a close first guess.

use super::gamma::ln_gamma;
use super::incomplete_beta::{
    are_shapes, beta_deficit, deviances, ln_beta_kernel_at_mean, tails_with_kernel,
};
use super::incomplete_gamma;
use super::normal_quantile::normal_quantile;
use super::tail_inversion::{TailPoint, invert_tail};
use super::tails::Side;
use crate::math;

/// The search is for whichever of x and 1 − x is guessed to be the smaller, and goes up to this. The
/// other then loses two bits at most.
const MAX_SOUGHT: f64 = 0.75;

/// The x for which [`beta_p`](super::beta_p) is p.
///
/// Where both shapes are below 1e-3, the CDF is nearly flat between its jumps at 0 and 1. The
/// result's tail is then right to 1e-12, but its own relative error can reach 1e-15 / min(a, b).
///
/// ```
/// let x = buffon_core::special::beta_p_inverse(200.0, 2.0, 1e-165);
/// assert!((x - 0.145822465044).abs() < 1e-12);
/// ```
#[doc(alias = "betaincinv", alias = "qbeta")]
pub fn beta_p_inverse(a: f64, b: f64, p: f64) -> f64 {
    beta_quantile(a, b, Side::Lower, p)[0]
}

/// The x for which [`beta_q`](super::beta_q) is q, with the accuracy of [`beta_p_inverse`].
#[doc(alias = "betainccinv")]
pub fn beta_q_inverse(a: f64, b: f64, q: f64) -> f64 {
    beta_quantile(a, b, Side::Upper, q)[0]
}

/// The point x of the beta distribution that has `probability` on `side`, and 1 − x, each to full
/// precision.
pub fn beta_quantile(a: f64, b: f64, side: Side, probability: f64) -> [f64; 2] {
    if !(are_shapes(a, b) && (0.0..=1.0).contains(&probability)) {
        return [f64::NAN; 2];
    }
    let (side, probability) = side.smaller(probability);
    if probability == 0.0 {
        return if side == Side::Lower { [0.0, 1.0] } else { [1.0, 0.0] };
    }
    if probability == 0.5 && a == b {
        return [0.5; 2];
    }

    let ln_odds = guess_ln_odds(a, b, side, probability);
    let start = 1.0 / (1.0 + math::exp(ln_odds.abs()));
    if ln_odds <= 0.0 {
        from_nearer_end(a, b, side, probability, start)
    } else {
        let [y, x] = from_nearer_end(b, a, side.other(), probability, start);
        [x, y]
    }
}

/// x and 1 − x, sought from 0, or from 1 if the guess proves to be far out.
fn from_nearer_end(a: f64, b: f64, side: Side, probability: f64, start: f64) -> [f64; 2] {
    let x = search(a, b, side, probability, start);
    if x < MAX_SOUGHT {
        return [x, 1.0 - x];
    }
    let y = search(b, a, side.other(), probability, 1.0 - MAX_SOUGHT);
    [1.0 - y, y]
}

fn search(a: f64, b: f64, side: Side, probability: f64, start: f64) -> f64 {
    let ln_kernel_at_mean = ln_beta_kernel_at_mean(a, b);
    invert_tail(side, probability, start, MAX_SOUGHT, |x| {
        let y = 1.0 - x;
        let deficit = beta_deficit(a, b, [x, y]);
        let ln_kernel = ln_kernel_at_mean - deviances(a, b, [x, y], deficit);
        TailPoint {
            tails: tails_with_kernel(a, b, [x, y], deficit, ln_kernel),
            ln_density_of_ln: ln_kernel - math::ln(y),
            slope: Some((deficit + x) / y),
        }
    })
}

/// Roughly, the logarithm of x/(1 − x) at the quantile.
fn guess_ln_odds(a: f64, b: f64, side: Side, probability: f64) -> f64 {
    if a > b {
        return -guess_ln_odds(b, a, side.other(), probability);
    }

    if a >= 1.0 {
        // A corrected normal approximation: formula 26.5.22 of Abramowitz and Stegun.
        let z = normal_quantile(probability) * side.pick(-1.0, 1.0);
        let lambda = (z * z - 3.0) / 6.0;
        let (a_term, b_term) = (1.0 / (2.0 * a - 1.0), 1.0 / (2.0 * b - 1.0));
        let h = 2.0 / (a_term + b_term);
        let skew_term = (b_term - a_term) * (lambda + 5.0 / 6.0 - 2.0 / (3.0 * h));
        math::ln(a / b) - 2.0 * (z * (h + lambda).sqrt() / h - skew_term)
    } else if b >= 1.0 {
        // −ln(1 − x), times this rate, is nearly gamma with shape a.
        let rate = b + 0.5 * (a - 1.0);
        math::ln(math::exp_m1(incomplete_gamma::first_guess(a, side, probability) / rate))
    } else {
        // Near each end its tail is a power, xᵃ / a·B(a, b). The one that ends sooner is taken.
        let ln_beta = ln_gamma(a) + ln_gamma(b) - ln_gamma(a + b);
        let (lower, upper) =
            side.pick((probability, 1.0 - probability), (1.0 - probability, probability));
        let ln_x = (math::ln(lower) + math::ln(a) + ln_beta) / a;
        let ln_y = (math::ln(upper) + math::ln(b) + ln_beta) / b;
        if ln_x < ln_y { ln_x.min(0.0) } else { -ln_y.min(0.0) }
    }
}
