/// R's type 7 quantile of sorted, finite, non-empty values, for `p` in [0, 1].
pub fn sorted_quantile(sorted: &[f64], p: f64) -> f64 {
    let rank = p * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
    let share = rank.fract();
    // Weighting the ends cannot overflow, and the clamp keeps ties exact.
    ((1.0 - share) * below + share * above).clamp(below, above)
}
