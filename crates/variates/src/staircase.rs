//! Long fills of a log-concave density on [0, 1], from a staircase that fits beneath it.
//!
//! The area is cut into 2¹⁸ equal atoms, and each step's height is rounded down to whole atoms. A
//! word's low bits pick an atom through an alias table, and its high bits a point of that step, with no
//! test. The atoms that no step takes stand for the area above the staircase, which is sampled exactly
//! by rejection.

use crate::fill::fill_by_chunks;
use crate::{MOST_TRIES, Rng, math, unit, vector};
use buffon_core::internal::kernel::*;

/// The steps, and one more slot for the area above them.
const SLOTS: usize = 512;
const STEPS: usize = SLOTS - 1;
const ATOMS_PER_SLOT: u64 = 512;
const ATOM_BITS: u32 = 18;
const ATOMS: u64 = 1 << ATOM_BITS;
/// A shorter fill would not repay the table.
pub(crate) const SHORTEST_FILL: usize = 4096;
/// Room for the rounding of the density.
const MARGIN: f64 = 1e-9;

/// A density whose logarithm is concave.
pub(crate) trait LogConcave {
    fn mode(&self) -> f64;
    /// The normalised log density of each point, in place.
    fn ln_densities(&self, points: &mut [f64]);
    fn ln_density_at(&self, x: f64) -> f64;
}

pub(crate) struct Staircase {
    start: f64,
    width: f64,
    /// For each slot, how many of its atoms are its own, and above bit 32 who has the rest.
    slots: [f64; SLOTS],
    /// The density at the steps' edges.
    heights: [f64; SLOTS],
    /// Each step, and then the two tails: the heights between which the density lies.
    bounds: Vec<[f64; 2]>,
    /// The running total of the areas between those heights.
    areas: Vec<f64>,
}

impl Staircase {
    /// `None` if too much of the area would be left above the steps. `spread` is about the law's.
    pub(crate) fn new(law: &impl LogConcave, spread: f64) -> Option<Self> {
        let mode = law.mode();
        // A tail is covered by one flat piece, whose area must be negligible.
        let reach = |end: f64| {
            let ends = (8..80).map(|halves| {
                mode + (0.5 * f64::from(halves) * spread)
                    .min((end - mode).abs())
                    .copysign(end - mode)
            });
            ends.map(|x| x.clamp(0.0, 1.0))
                .find(|&x| x == end || math::exp(law.ln_density_at(x)) * (end - x).abs() < 2e-4)
        };
        let (start, end) = (reach(0.0)?, reach(1.0)?);
        let width = (end - start) / STEPS as f64;
        let mut heights: [f64; SLOTS] =
            std::array::from_fn(|edge| (start + width * edge as f64).min(1.0));
        law.ln_densities(&mut heights);
        vector::exp(&mut heights);

        let (atom, mut atoms, mut bounds) =
            (1.0 / (ATOMS as f64 * width), [0; SLOTS], Vec::with_capacity(STEPS + 2));
        for (ends, count) in heights.windows(2).zip(&mut atoms) {
            *count = (ends[0].min(ends[1]) * ((1.0 - MARGIN) / atom)) as u32 as u64;
            bounds.push([*count as f64 * atom, ends[0].max(ends[1]) * (1.0 + MARGIN)]);
        }
        bounds[(((mode - start) / width) as usize).min(STEPS - 1)][1] =
            math::exp(law.ln_density_at(mode)) * (1.0 + MARGIN);
        bounds.extend([heights[0], heights[STEPS]].map(|height| [0.0, height * (1.0 + MARGIN)]));
        atoms[STEPS] = ATOMS.checked_sub(atoms.iter().sum()).filter(|&rest| rest < ATOMS / 40)?;

        let mut stairs = Self {
            start,
            width,
            slots: alias_table(atoms),
            heights,
            bounds,
            areas: Vec::with_capacity(STEPS + 2),
        };
        let mut total = 0.0;
        for (piece, [floor, ceiling]) in stairs.bounds.iter().enumerate() {
            total += (ceiling - floor) * stairs.span(piece).1;
            stairs.areas.push(total);
        }
        Some(stairs)
    }

    /// Where a step or a tail starts, and its width.
    #[inline]
    fn span(&self, piece: usize) -> (f64, f64) {
        match piece.checked_sub(STEPS) {
            None => (self.start + self.width * piece as f64, self.width),
            Some(0) => (0.0, self.start),
            Some(_) => {
                [(self.start + self.width * STEPS as f64).min(1.0)].map(|end| (end, 1.0 - end))[0]
            }
        }
    }

    pub(crate) fn fill<R: Rng + ?Sized>(
        &self,
        law: &impl LogConcave,
        rng: &mut R,
        out: &mut [f64],
    ) {
        let words = bytemuck::cast_slice_mut(out);
        fill_by_chunks(
            rng,
            words,
            |words, flags| self.map(words, flags),
            |rng| self.above(law, rng).to_bits(),
        );
    }

    fn map(&self, words: &mut [u64], flags: &mut Flags) {
        let (start, unit) = (self.start, self.width / (1_u64 << (64 - ATOM_BITS)) as f64);
        dispatch!(simd => map_and_flag(simd, words, flags, #[inline(always)] |words: u64x8<_>| {
            let (slot, entry): (_, u64x8<_>) = (words & (SLOTS as u64 - 1), lookup(&self.slots, words).bitcast());
            let atom = (words >> SLOTS.ilog2()) & (ATOMS_PER_SLOT - 1);
            let step = atom.cast_signed().simd_lt((entry & u64::from(u32::MAX)).cast_signed()).select(slot, entry >> 32);
            let place: f64x8<_> = (step << (64 - ATOM_BITS) | words >> ATOM_BITS).cast_signed().to_float();
            ((place * unit + start).min(1.0).bitcast(), step.simd_eq(STEPS as u64).to_bitmask())
        }));
    }

    /// Whether a point is under the density, where concavity settles that from the edges alone: the
    /// density is above their harmonic mean, and below the line that carries on the last step's ratio.
    #[inline]
    fn squeeze(&self, step: usize, across: f64, height: f64) -> Option<bool> {
        let &[before, left, right] = self.heights.get(step.checked_sub(1)?..)?.first_chunk()?;
        let is_under = height * (right + across * (left - right)) < left * right;
        (is_under || height * before > left * (before + across * (left - before)))
            .then_some(is_under)
    }

    fn above<R: Rng + ?Sized>(&self, law: &impl LogConcave, rng: &mut R) -> f64 {
        for _ in 0..MOST_TRIES {
            let [pick, across, up] = [(); 3].map(|()| unit::open(rng.next_u64()));
            let area = pick * self.areas[STEPS + 1];
            let piece = self.areas.partition_point(|&total| total < area).min(STEPS + 1);
            let ((left, width), [floor, ceiling]) = (self.span(piece), self.bounds[piece]);
            let x = left + across * width;
            let height = floor + up * (ceiling - floor);
            let is_under = self.squeeze(piece, across, height);
            if is_under.unwrap_or_else(|| height < math::exp(law.ln_density_at(x))) {
                return x;
            }
        }
        law.mode()
    }
}

/// Deals the atoms into equal slots of at most two owners each, in whole numbers and so exactly.
fn alias_table(mut atoms: [u64; SLOTS]) -> [f64; SLOTS] {
    let (mut small, mut large): (Vec<usize>, Vec<usize>) =
        (0..SLOTS).partition(|&slot| atoms[slot] < ATOMS_PER_SLOT);
    let mut table = [f64::from_bits(ATOMS_PER_SLOT); SLOTS];
    while let (Some(slot), Some(&donor)) = (small.pop(), large.last()) {
        table[slot] = f64::from_bits((donor as u64) << 32 | atoms[slot]);
        atoms[donor] -= ATOMS_PER_SLOT - atoms[slot];
        if atoms[donor] < ATOMS_PER_SLOT {
            small.extend(large.pop());
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;
    use buffon_testkit::{reference_rng, stats};

    /// The density 12x²(1 − x).
    struct Cubic;

    impl LogConcave for Cubic {
        fn mode(&self) -> f64 {
            2.0 / 3.0
        }

        fn ln_densities(&self, points: &mut [f64]) {
            points.iter_mut().for_each(|x| *x = self.ln_density_at(*x));
        }

        fn ln_density_at(&self, x: f64) -> f64 {
            math::ln(12.0 * x * x * (1.0 - x))
        }
    }

    #[test]
    fn the_table_holds_each_steps_atoms_and_the_rest_follows_what_is_left() -> stats::Verdict {
        let (stairs, mut rng) = (Staircase::new(&Cubic, 0.2).unwrap(), reference_rng(1));
        let mut owned = [0; SLOTS];
        for (slot, entry) in stairs.slots.iter().map(|entry| entry.to_bits()).enumerate() {
            owned[slot] += entry as u32 as u64;
            owned[(entry >> 32) as usize] += ATOMS_PER_SLOT - entry as u32 as u64;
        }
        let mut below = vec![0.0];
        for (step, [floor, _]) in stairs.bounds[..STEPS].iter().enumerate() {
            assert!((floor * stairs.width * ATOMS as f64 - owned[step] as f64).abs() < 1e-9);
            below.push(below[step] + floor * stairs.width);
        }
        let share = |x: f64| {
            let step = (((x - stairs.start) / stairs.width) as usize).min(STEPS - 1);
            let stepped = below[step] + stairs.bounds[step][0] * (x - stairs.span(step).0);
            (x * x * x * (4.0 - 3.0 * x) - stepped) * ATOMS as f64 / owned[STEPS] as f64
        };
        let shares = Vec::from_iter((0..2_000_000).map(|_| share(stairs.above(&Cubic, &mut rng))));
        let mut cells = vec![0; 10_000];
        shares.iter().for_each(|share| cells[((share * 1e4) as usize).min(9999)] += 1);
        stats::uniform("above", &shares).and(stats::chi_square("above", &cells, |_| 1e-4))
    }
}
