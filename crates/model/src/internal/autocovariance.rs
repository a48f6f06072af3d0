//! Autocovariances, lag by lag while few are wanted, and by Fourier transform when many are.

use super::fft::{Complex, Fft};
use buffon_core::vector::dot;

/// One transform costs about as much as this many lags.
const MAX_DIRECT_LAGS: usize = 256;

/// The autocovariances of centred chains, averaged over the chains, with divisor n.
#[derive(Debug)]
pub struct Autocovariance<'a> {
    centred: &'a [f64],
    chain_len: usize,
    /// The sums of products at every lag, once the transform has been needed.
    all_sums: Vec<f64>,
}

impl<'a> Autocovariance<'a> {
    pub fn new(centred: &'a [f64], chain_len: usize) -> Self {
        Self { centred, chain_len, all_sums: Vec::new() }
    }

    pub fn at(&mut self, lag: usize) -> f64 {
        let sum = if lag < MAX_DIRECT_LAGS {
            self.centred.chunks(self.chain_len).map(|chain| dot(chain, &chain[lag..])).sum()
        } else {
            if self.all_sums.is_empty() {
                self.all_sums = self.by_transform();
            }
            self.all_sums[lag]
        };
        sum / self.centred.len() as f64
    }

    /// The transform of the power spectrum is the autocovariance.
    fn by_transform(&self) -> Vec<f64> {
        // Padding to twice the length keeps the lags from wrapping around.
        let size = (2 * self.chain_len).next_power_of_two();
        let fft = Fft::new(size);
        let mut spectrum = vec![Complex::default(); size];
        let mut signal = vec![Complex::default(); size];

        // Two chains go in as one complex signal: their cross terms are all imaginary.
        for pair in self.centred.chunks(2 * self.chain_len) {
            let (first, second) = pair.split_at(self.chain_len);
            signal.fill(Complex::default());
            for (slot, &value) in signal.iter_mut().zip(first) {
                slot.re = value;
            }
            for (slot, &value) in signal.iter_mut().zip(second) {
                slot.im = value;
            }

            fft.transform(&mut signal);
            for (power, z) in spectrum.iter_mut().zip(&signal) {
                power.re += z.re * z.re + z.im * z.im;
            }
        }

        fft.transform(&mut spectrum);
        spectrum[..self.chain_len].iter().map(|sum| sum.re / size as f64).collect()
    }
}
