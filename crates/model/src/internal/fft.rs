//! The radix-2 fast Fourier transform, in a fixed order of operations.

use buffon_core::vector;
use std::f64::consts::TAU;

#[derive(Clone, Copy, Default)]
pub(super) struct Complex {
    pub(super) re: f64,
    pub(super) im: f64,
}

/// The roots of unity in the upper half plane, for one size of transform.
pub(super) struct Fft {
    cosines: Vec<f64>,
    sines: Vec<f64>,
}

impl Fft {
    /// `size` must be a power of two.
    pub(super) fn new(size: usize) -> Self {
        let angles = Vec::from_iter((0..size / 2).map(|k| TAU * k as f64 / size as f64));
        let mut cosines = angles.clone();
        vector::cos(&mut cosines);
        let mut sines = angles;
        vector::sin(&mut sines);
        Self { cosines, sines }
    }

    pub(super) fn transform(&self, signal: &mut [Complex]) {
        let size = signal.len();
        let bits = size.ilog2();
        for index in 0..size {
            let bit_reversed = index.reverse_bits() >> (usize::BITS - bits);
            if index < bit_reversed {
                signal.swap(index, bit_reversed);
            }
        }

        // Each level joins pairs of transforms of length `half`.
        for level in 0..bits {
            let half = 1 << level;
            let stride = size / (2 * half);
            for group in signal.chunks_exact_mut(2 * half) {
                let (low, high) = group.split_at_mut(half);
                for (k, (a, b)) in low.iter_mut().zip(high).enumerate() {
                    let cos = self.cosines[k * stride];
                    let sin = self.sines[k * stride];
                    let rotated =
                        Complex { re: b.re * cos - b.im * sin, im: b.re * sin + b.im * cos };
                    *b = Complex { re: a.re - rotated.re, im: a.im - rotated.im };
                    *a = Complex { re: a.re + rotated.re, im: a.im + rotated.im };
                }
            }
        }
    }
}
