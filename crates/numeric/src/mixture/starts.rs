//! Starting points for mixture EM: k-means++ (Arthur and Vassilvitskii, 2007), with a fixed
//! sequence in place of random numbers.

use super::Memberships;
use buffon_core::{Moments, vector};

/// The share of each observation that is spread over all components, so that none starts on too
/// few values.
const SPREAD: f64 = 0.05;

/// The memberships that start number `start` begins with.
pub(super) fn memberships(features: &[Vec<f64>], components: usize, start: u64) -> Memberships {
    let count = features[0].len();
    let sd = |column: &Vec<f64>| {
        Moments::of(column).and_then(|moments| moments.std_dev()).unwrap_or(1.0)
    };
    let scales: Vec<f64> =
        features.iter().map(|column| sd(column).max(f64::MIN_POSITIVE)).collect();
    let (mut nearest, mut owners) = (vec![f64::INFINITY; count], vec![0; count]);
    for component in 0..components {
        // Odd starts ignore distances, which would keep drawing centres to outliers.
        let chance = |&distance: &f64| match distance {
            0.0 => 0.0,
            _ if component == 0 || start % 2 == 1 => 1.0,
            _ => distance,
        };
        let centre =
            pick(&nearest.iter().map(chance).collect::<Vec<_>>(), sequence(start, component));
        for (index, (nearest, owner)) in nearest.iter_mut().zip(&mut owners).enumerate() {
            let gaps = features
                .iter()
                .zip(&scales)
                .map(|(column, scale)| (column[index] - column[centre]) / scale);
            let distance: f64 = gaps.map(|gap| gap * gap).sum();
            if distance < *nearest {
                (*nearest, *owner) = (distance, component);
            }
        }
    }
    let share = |owns: bool| SPREAD / components as f64 + if owns { 1.0 - SPREAD } else { 0.0 };
    (0..components)
        .map(|component| owners.iter().map(|&owner| share(owner == component)).collect())
        .collect()
}

/// A Weyl sequence in [0, 1), with a different irrational step for each component.
fn sequence(start: u64, component: usize) -> f64 {
    let step = (4.0 * component as f64 + 2.0).sqrt() * std::f64::consts::E;
    ((start + 1) as f64 * step).fract()
}

fn pick(chances: &[f64], share: f64) -> usize {
    let mut left = share * vector::sum(chances);
    let is_reached = |chance: &f64| {
        left -= chance;
        left < 0.0
    };
    chances.iter().position(is_reached).unwrap_or(0)
}
