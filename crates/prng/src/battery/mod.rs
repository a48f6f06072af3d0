//! Statistical tests of a stream of random words.
//!
//! The battery reads the stream as little-endian 32-bit words, and runs every test on that one
//! sample.
//!
//! | Test | Looks at |
//! |---|---|
//! | chi-square | The counts of the top, and of the bottom, 12 bits |
//! | Kolmogorov–Smirnov | The largest gap between the empirical CDF and the uniform one |
//! | serial | The counts of pairs and of triples, on as fine a grid as the sample allows |
//! | autocorrelation | Lags 1 to 16 |
//! | runs | The number of runs up and down |
//! | gap | The waits between words in the lowest eighth |
//! | poker | The number of distinct top-3-bit values in eight words |
//! | birthday spacings | Repeats among the sorted gaps between points in 2 and 3 dimensions |
//! | collisions | Repeats among single words, and among pairs |
//! | matrix rank | The rank of 64 × 64 bit matrices |
//! | linear complexity | The shortest shift register that makes 50,000 top, or bottom, bits |
//! | bit frequency | The share of ones in each of the 32 places |
//! | stream correlation | Each stream against its neighbours, with [`Battery::test_streams`] |
//!
//! The p-values are two-sided, so that output that is too regular fails too, except for poker and
//! matrix rank, whose few classes can fit exactly by chance. Where a statistic takes few values,
//! ties are broken by a word of the sample, which keeps the p-value uniform.
//!
//! Passing shows only that these faults are absent. For a long run, use dieharder or PractRand.
//!
//! ```
//! use buffon_prng::battery::Battery;
//! use buffon_prng::{DefaultRng, classic::Lcg};
//!
//! let quick = Battery::new().bytes(1 << 20);
//! assert!(quick.test(&mut DefaultRng::new(1))?.passed());
//! let report = quick.test(&mut Lcg::randu(1)?)?;
//! println!("{report}");
//! assert!(!report.passed());
//! # Ok::<(), buffon_prng::Error>(())
//! ```

mod correlation;
mod frequency;
mod linear;
mod p_value;
mod patterns;
mod repeats;
mod report;

pub use frequency::chi_square_uniformity;
pub use report::{Report, TestResult};

use buffon_core::Result;
use buffon_core::internal::check;
use rand_core::Rng;
use std::io::Read;

const FEWEST_BYTES: u64 = 1 << 20;
const MOST_BYTES: u64 = 1 << 30;
const MOST_STREAMS: u64 = 1024;

/// The battery, with its sample size and its standard of proof.
///
/// # Errors
/// Every method fails if a setting is out of range.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Battery {
    bytes: u64,
    false_alarm: f64,
}

impl Default for Battery {
    fn default() -> Self {
        Self { bytes: 1 << 26, false_alarm: 1e-6 }
    }
}

impl Battery {
    /// A battery that reads 64 MiB, and fails a good generator about once in a million runs.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the size of the sample, which is held in memory: from 1 MiB to 1 GiB.
    pub fn bytes(mut self, bytes: u64) -> Self {
        self.bytes = bytes;
        self
    }

    /// Sets the chance that a good generator fails. Each test gets an equal share of it.
    pub fn false_alarm(mut self, chance: f64) -> Self {
        self.false_alarm = chance;
        self
    }

    /// Tests a generator, through its `fill_bytes`.
    pub fn test<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Report> {
        let words = draw(rng, self.words()?);
        Ok(self.report(&words, None))
    }

    /// Tests raw bytes. Input that ends early is tested as far as it goes, and the report says how
    /// much was wanted.
    ///
    /// # Errors
    /// Also if reading fails, or the input ends before 1 MiB.
    pub fn test_reader(&self, reader: impl Read) -> Result<Report> {
        let mut bytes = Vec::new();
        reader.take(4 * self.words()? as u64).read_to_end(&mut bytes)?;
        check::at_least("bytes of input", bytes.len() as u64, FEWEST_BYTES)?;
        let words: Vec<u32> =
            bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
        drop(bytes);
        Ok(self.report(&words, None))
    }

    /// Tests from 2 to 1,024 generators that should be independent: every test on their
    /// interleaved words, and their correlation with each other.
    pub fn test_streams<R: Rng>(&self, streams: &mut [R]) -> Result<Report> {
        check::at_least("streams", streams.len() as u64, 2)?;
        check::at_most("streams", streams.len() as u64, MOST_STREAMS)?;
        let length = self.words()?.div_ceil(streams.len());
        let streams: Vec<Vec<u32>> = streams.iter_mut().map(|rng| draw(rng, length)).collect();
        let interleaved: Vec<u32> =
            (0..length).flat_map(|at| streams.iter().map(move |words| words[at])).collect();
        Ok(self.report(&interleaved, Some(correlation::between_streams(&streams))))
    }

    fn words(&self) -> Result<usize> {
        let chance = self.false_alarm;
        check::that(
            "false_alarm",
            chance,
            chance > 0.0 && chance < 1.0,
            "strictly between 0 and 1",
        )?;
        check::at_least("bytes", self.bytes, FEWEST_BYTES)?;
        check::at_most("bytes", self.bytes, MOST_BYTES).map(|()| (self.bytes / 4) as usize)
    }

    fn report(&self, words: &[u32], extra: Option<TestResult>) -> Report {
        let mut tie_breaks = words.iter().rev().map(|&word| unit(word));
        let mut tie = || tie_breaks.next().unwrap_or(0.5);
        let mut results = vec![
            frequency::cells("chi-square, top bits", words.iter().map(|word| word >> 20), 12),
            frequency::cells("chi-square, bottom bits", words.iter().map(|word| word % 4096), 12),
            frequency::kolmogorov_smirnov(words),
            frequency::serial::<2>("serial pairs", words),
            frequency::serial::<3>("serial triples", words),
            correlation::autocorrelation(words),
            patterns::runs(words),
            patterns::gap(words),
            patterns::poker(words),
            repeats::birthday_spacings::<2>("birthday spacings, pairs", words, tie()),
            repeats::birthday_spacings::<3>("birthday spacings, triples", words, tie()),
            repeats::collisions::<1>("collisions, words", words, tie()),
            repeats::collisions::<2>("collisions, pairs", words, tie()),
            linear::matrix_rank(words),
            linear::complexity("linear complexity, top bit", words, 31, tie()),
            linear::complexity("linear complexity, bottom bit", words, 0, tie()),
            frequency::bits(words),
        ];
        results.extend(extra);
        Report::new(results, self.false_alarm, 4 * words.len() as u64, self.bytes / 4 * 4)
    }
}

fn draw<R: Rng + ?Sized>(rng: &mut R, count: usize) -> Vec<u32> {
    let mut words = vec![0; count];
    rng.fill_bytes(bytemuck::cast_slice_mut(&mut words));
    words.iter_mut().for_each(|word| *word = u32::from_le(*word));
    words
}

/// The middle of a word's cell in (0, 1).
fn unit(word: u32) -> f64 {
    (f64::from(word) + 0.5) / (1_u64 << 32) as f64
}

/// The top `bits` bits of each word of a tuple, joined into one number.
fn join(tuple: &[u32], bits: u32) -> u64 {
    tuple.iter().fold(0, |joined, &word| joined << bits | u64::from(word) >> (32 - bits))
}
