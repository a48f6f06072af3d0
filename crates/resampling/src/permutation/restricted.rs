//! Rearrangements that move whole units, such as clusters, and only within their strata.
//!
//! Each unit has a place, which is where it lies in the data. A rearrangement says which unit of
//! the same stratum each place takes or, for paired data, whether it is swapped.

use super::arrangements::Arrangements;
use super::permuter::NullHypothesis;
use crate::data::{Data, groups};
use buffon_core::{Error, Result};
use buffon_variates::{DefaultRng, Rng, population};

/// For each observation, the number of its stratum or cluster.
pub(super) type GroupNumbers = Vec<usize>;

/// Numbers the labels in order of first appearance.
pub(super) fn group_numbers<L: Ord>(labels: &[L]) -> GroupNumbers {
    let mut numbers = vec![0; labels.len()];
    for (number, members) in groups(labels).iter().enumerate() {
        for &member in members {
            numbers[member as usize] = number;
        }
    }
    numbers
}

struct Unit {
    rows: Vec<usize>,
    sample: usize,
}

struct Stratum {
    /// Its units, in the data's order, and so sample by sample.
    places: Vec<usize>,
    /// The lengths of the runs of places that are interchangeable.
    sizes: Vec<usize>,
    /// How many distinct arrangements it has, if that fits.
    count: Option<u64>,
}

pub(super) struct Restricted {
    units: Vec<Unit>,
    strata: Vec<Stratum>,
    is_paired: bool,
}

impl Restricted {
    /// An observation is `width` consecutive rows, and has an entry in both lists.
    pub(super) fn new<T>(
        data: &Data<T>,
        null: &NullHypothesis<T>,
        width: usize,
        stratum_of: &[usize],
        cluster_of: &[usize],
    ) -> Result<Self> {
        let samples = data.lengths.iter().enumerate();
        let sample_of =
            Vec::from_iter(samples.flat_map(|(sample, length)| vec![sample; length / width]));

        let mut units = Vec::new();
        let mut unit_strata = Vec::new();
        for members in groups(cluster_of) {
            let members = members.iter().map(|&member| member as usize);
            let first = members.clone().min().unwrap_or(0);
            if members.clone().any(|member| sample_of[member] != sample_of[first]) {
                return Err(undefined(
                    "a cluster lies in two samples; to permute within clusters, give them as strata",
                ));
            }
            if members.clone().any(|member| stratum_of[member] != stratum_of[first]) {
                return Err(undefined("a cluster lies in two strata"));
            }
            let rows = members.flat_map(|member| member * width..(member + 1) * width).collect();
            units.push(Unit { rows, sample: sample_of[first] });
            unit_strata.push(stratum_of[first]);
        }

        let is_independence = matches!(null, NullHypothesis::Independence(_));
        let mut strata = Vec::new();
        for places in groups(&unit_strata) {
            let places = Vec::from_iter(places.iter().map(|&place| place as usize));
            let size = |place: usize| units[place].rows.len();
            if is_independence && places.iter().any(|&place| size(place) != size(places[0])) {
                return Err(undefined(
                    "clusters of different sizes cannot exchange their y; make a stratum of each size",
                ));
            }
            let are_alike =
                |&a: &usize, &b: &usize| !is_independence && units[a].sample == units[b].sample;
            let sizes = Vec::from_iter(places.chunk_by(are_alike).map(<[_]>::len));
            let count = Arrangements { sizes: &sizes }.count();
            strata.push(Stratum { places, sizes, count });
        }

        let restricted =
            Self { units, strata, is_paired: matches!(null, NullHypothesis::Paired(_)) };
        if restricted.count() == Some(1) {
            return Err(undefined("no stratum has units that can be exchanged"));
        }
        Ok(restricted)
    }

    /// How many distinct rearrangements there are, if that fits a `u64`.
    pub(super) fn count(&self) -> Option<u64> {
        if self.is_paired {
            return 1_u64.checked_shl(self.units.len() as u32);
        }
        self.strata.iter().try_fold(1_u64, |count, stratum| count.checked_mul(stratum.count?))
    }

    /// Makes `choices` a random rearrangement.
    pub(super) fn shuffle(&self, rng: &mut DefaultRng, choices: &mut Vec<usize>) {
        choices.resize(self.units.len(), 0);
        if self.is_paired {
            return choices.fill_with(|| (rng.next_u32() & 1) as usize);
        }
        let mut units = Vec::new();
        for Stratum { places, .. } in &self.strata {
            units.clone_from(places);
            population::shuffle(rng, &mut units);
            for (&place, &unit) in places.iter().zip(&units) {
                choices[place] = unit;
            }
        }
    }

    /// Makes `choices` the rearrangement at this rank, which has a digit for each stratum.
    pub(super) fn unrank(&self, mut rank: u64, choices: &mut Vec<usize>) {
        choices.clear();
        if self.is_paired {
            return choices.extend((0..self.units.len()).map(|unit| (rank >> unit & 1) as usize));
        }
        choices.resize(self.units.len(), 0);
        let mut labels = Vec::new();
        for Stratum { places, sizes, count } in &self.strata {
            let count = count.unwrap_or(u64::MAX);
            Arrangements { sizes }.unrank((rank % count).into(), count.into(), &mut labels);
            rank /= count;

            let mut by_label = Vec::from_iter(labels.iter().zip(places));
            by_label.sort_unstable();
            for (&place, (_, &unit)) in places.iter().zip(by_label) {
                choices[place] = unit;
            }
        }
    }

    /// Makes `rows` and `lengths` those of the rearranged data.
    pub(super) fn apply<T: Clone>(
        &self,
        data: &Data<T>,
        null: &NullHypothesis<T>,
        choices: &[usize],
        rows: &mut Vec<T>,
        lengths: &mut [usize],
    ) {
        let places = self.units.iter().zip(choices);
        match *null {
            NullHypothesis::Samples => {
                rows.clear();
                lengths.fill(0);
                for (place, &unit) in places {
                    let moved = &self.units[unit].rows;
                    rows.extend(moved.iter().map(|&row| data.rows[row].clone()));
                    lengths[place.sample] += moved.len();
                }
            }
            NullHypothesis::Paired(swap) => {
                rows.clone_from_slice(&data.rows);
                for (place, _) in places.filter(|&(_, &is_swapped)| is_swapped == 1) {
                    for &row in &place.rows {
                        rows[row] = swap(&data.rows[row]);
                    }
                }
            }
            NullHypothesis::Independence(join) => {
                for (place, &unit) in places {
                    for (&own, &other) in place.rows.iter().zip(&self.units[unit].rows) {
                        rows[own] = join(&data.rows[own], &data.rows[other]);
                    }
                }
            }
        }
    }
}

fn undefined(reason: &'static str) -> Error {
    Error::Undefined { quantity: "this permutation test", reason }
}
