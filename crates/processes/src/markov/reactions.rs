use super::DEFAULT_EVENTS;
use crate::grid::increasing;
use crate::{Jumps, storable};
use buffon_core::internal::check;
use buffon_core::ndarray::{Array2, AsArray};
use buffon_core::{Error, Result};
use buffon_variates::{Distribution, Exponential, Rng, open_unit};
use std::fmt;

/// A reaction's rate is a product of this many factors at most.
const MOST_MOLECULES: u64 = 1000;

type Rate<'a> = Box<dyn Fn(&[u64]) -> f64 + Send + Sync + 'a>;

struct Reaction<'a> {
    rate: Rate<'a>,
    consumed: Vec<(usize, u64)>,
    produced: Vec<(usize, u64)>,
}

/// Counts of species that change by random reactions, simulated exactly by Gillespie's direct method.
///
/// A reaction lists what it consumes and produces, as pairs of a species' index and a number.
///
/// ```
/// use buffon_processes::{DefaultRng, ReactionNetwork};
///
/// let [well, ill, immune] = [0, 1, 2];
/// let epidemic = ReactionNetwork::new(3)
///     .reaction(0.003, &[(well, 1), (ill, 1)], &[(ill, 2)])?
///     .reaction(1.0, &[(ill, 1)], &[(immune, 1)])?;
/// let path = epidemic.path(&mut DefaultRng::new(1), &[995, 5, 0], 1000.0)?;
/// assert_eq!(path.end()[well] + path.end()[immune], 1000);
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[must_use]
pub struct ReactionNetwork<'a> {
    species: usize,
    reactions: Vec<Reaction<'a>>,
    max_events: u64,
}

impl<'a> ReactionNetwork<'a> {
    /// This many species, and no reactions so far.
    pub fn new(species: usize) -> Self {
        Self { species, reactions: Vec::new(), max_events: DEFAULT_EVENTS }
    }

    /// Adds a mass-action reaction: it fires at `constant` times the number of ways to pick what it
    /// consumes. For two of a species with count n, that is n(n − 1)/2.
    ///
    /// # Errors
    /// If `constant` is negative, a species does not exist, or it consumes more than 1,000 of one.
    pub fn reaction(
        self,
        constant: f64,
        consumed: &[(usize, u64)],
        produced: &[(usize, u64)],
    ) -> Result<Self> {
        check::non_negative("the rate constant", constant)?;
        let needs = self.merged(consumed)?;
        needs.iter().try_for_each(|&(_, number)| {
            check::at_most("molecules in a reaction", number, MOST_MOLECULES)
        })?;
        let rate = move |counts: &[u64]| {
            needs.iter().fold(constant, |rate, &(species, number)| match number {
                1 => rate * counts[species] as f64,
                _ => (0..number).fold(rate, |rate, taken| {
                    rate * (counts[species] - taken) as f64 / (taken + 1) as f64
                }),
            })
        };
        self.reaction_with(rate, consumed, produced)
    }

    /// Adds a reaction whose rate is any function of the counts. The rate is taken to be zero while
    /// there is too little to consume.
    ///
    /// # Errors
    /// If a species does not exist.
    pub fn reaction_with(
        mut self,
        rate: impl Fn(&[u64]) -> f64 + Send + Sync + 'a,
        consumed: &[(usize, u64)],
        produced: &[(usize, u64)],
    ) -> Result<Self> {
        let (consumed, produced) = (self.merged(consumed)?, self.merged(produced)?);
        self.reactions.push(Reaction { rate: Box::new(rate), consumed, produced });
        Ok(self)
    }

    /// The most reactions in one path: ten million by default.
    pub fn max_events(self, max_events: u64) -> Self {
        Self { max_events, ..self }
    }

    /// Every event from time 0 to `end`.
    ///
    /// # Errors
    /// If `start` has the wrong length, `end` is negative, a rate is negative or not finite, or there
    /// are too many events, or more than fit in 2 GB.
    pub fn path<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        start: &[u64],
        end: f64,
    ) -> Result<Jumps<Vec<u64>>> {
        let mut path =
            Jumps { times: Vec::new(), states: Vec::new(), end: check::non_negative("end", end)? };
        let limit = self.max_events.min(crate::MOST_NUMBERS / (start.len() as u64 + 6));
        self.simulate(start, end, limit, rng, |counts, [from, _]| {
            path.times.push(from);
            path.states.push(counts.to_vec());
        })?;
        Ok(path)
    }

    /// The counts at these times, a row for each. No event is stored.
    ///
    /// # Errors
    /// As for [`path`](Self::path), or if the times are negative or not increasing.
    pub fn counts_at<'t, R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        start: &[u64],
        times: impl AsArray<'t, f64>,
    ) -> Result<Array2<u64>> {
        let times = times.into().to_vec();
        increasing("times", &times)?;
        check::each("times", &times, |time| time >= 0.0, "at least 0")?;
        storable("times to store", times.len() as u64, start.len())?;
        let (mut table, mut next) = (Array2::zeros((times.len(), start.len())), 0);
        self.simulate(
            start,
            times.last().copied().unwrap_or(0.0),
            self.max_events,
            rng,
            |counts, [_, until]| {
                while times.get(next).is_some_and(|&time| time < until) {
                    table
                        .row_mut(next)
                        .iter_mut()
                        .zip(counts)
                        .for_each(|(slot, count)| *slot = *count);
                    next += 1;
                }
            },
        )?;
        Ok(table)
    }

    /// Shows `hold` each state, with the times at which it begins and ends.
    fn simulate<R: Rng + ?Sized>(
        &self,
        start: &[u64],
        end: f64,
        limit: u64,
        rng: &mut R,
        mut hold: impl FnMut(&[u64], [f64; 2]),
    ) -> Result<()> {
        check::size("the length of start", start.len(), self.species)?;
        let (mut counts, mut time, mut sums) =
            (start.to_vec(), 0.0, vec![0.0; self.reactions.len()]);
        for _ in 0..=limit {
            let mut total = 0.0;
            for (index, (reaction, sum)) in self.reactions.iter().zip(&mut sums).enumerate() {
                let can_fire =
                    reaction.consumed.iter().all(|&(species, number)| counts[species] >= number);
                let value = if can_fire { (reaction.rate)(&counts) } else { 0.0 };
                total += value;
                if value < 0.0 || !total.is_finite() {
                    return Err(Error::InvalidDensity {
                        function: "rate",
                        at: format!("time {time}, for reaction {index}"),
                        value,
                    });
                }
                *sum = total;
            }
            let until = if total > 0.0 {
                time + Exponential::standard().sample(rng) / total
            } else {
                f64::INFINITY
            };
            hold(&counts, [time, until]);
            if until > end {
                return Ok(());
            }
            let pick = (open_unit(rng.next_u64()) * total).max(f64::from_bits(1));
            let reaction = &self.reactions[sums.partition_point(|&sum| sum < pick)];
            time = until;
            reaction.consumed.iter().for_each(|&(species, number)| counts[species] -= number);
            for &(species, number) in &reaction.produced {
                counts[species] =
                    counts[species].checked_add(number).ok_or(Error::BlowUp { time })?;
            }
        }
        Err(Error::TooManyEvents { limit, time })
    }

    /// The list with each species once.
    fn merged(&self, list: &[(usize, u64)]) -> Result<Vec<(usize, u64)>> {
        let mut totals = std::collections::BTreeMap::<usize, u64>::new();
        for &(species, number) in list {
            check::that(
                "a species",
                species,
                species < self.species,
                "below the number of species",
            )?;
            let total = totals.entry(species).or_default();
            *total = total.saturating_add(number);
        }
        Ok(totals.into_iter().collect())
    }
}

impl fmt::Debug for ReactionNetwork<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("ReactionNetwork");
        fields.field("species", &self.species).field("reactions", &self.reactions.len()).finish()
    }
}
