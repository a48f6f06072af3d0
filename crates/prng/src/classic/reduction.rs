//! From a generator's raw range to smaller ranges, whole words and the unit interval.

use buffon_core::Result;
use buffon_core::internal::check;

/// Raw values drawn for one digit before a stuck generator is given up on.
const MOST_TRIES: usize = 256;

/// Maps the values below one count to those below a smaller one, with equally many for each.
///
/// It keeps the high part, which is the better one in an LCG, and rejects the few values left over.
///
/// ```
/// use buffon_prng::classic::Reduction;
///
/// let die = Reduction::new(100, 6)?;
/// assert_eq!([0, 15, 16, 95, 96].map(|raw| die.apply(raw)), [Some(0), Some(0), Some(1), Some(5), None]);
/// # Ok::<(), buffon_prng::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reduction {
    preimages: u128,
    outputs: u128,
}

impl Reduction {
    /// From 0, …, `inputs` − 1 to 0, …, `outputs` − 1.
    ///
    /// # Errors
    /// Unless 1 ≤ `outputs` ≤ `inputs` ≤ 2⁶⁴.
    pub fn new(inputs: u128, outputs: u128) -> Result<Self> {
        check::that("inputs", inputs, inputs <= 1 << 64, "at most 2^64")?;
        check::that("outputs", outputs, (1..=inputs).contains(&outputs), "from 1 to inputs")?;
        Ok(Self { preimages: inputs / outputs, outputs })
    }

    /// The output for `raw`, or `None` if it must be drawn again.
    #[inline]
    pub fn apply(&self, raw: u64) -> Option<u64> {
        let output = u64::try_from(self.preimages).map_or(0, |preimages| raw / preimages);
        (u128::from(output) < self.outputs).then_some(output)
    }
}

/// (raw + 1) / (count + 1) for a raw value below `count`, never rounded to 0 or 1.
///
/// # Errors
/// Unless `raw` is below `count`.
pub fn to_open_unit(raw: u64, count: u128) -> Result<f64> {
    check::that("raw", raw, u128::from(raw) < count, "below count")?;
    Ok(((raw as f64 + 1.0) / (count as f64 + 1.0)).min(1_f64.next_down()))
}

/// Assembles words from raw values that are uniform on a range of any size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Assembly {
    lowest: u64,
    bits: u32,
    digits: Reduction,
}

impl Assembly {
    /// For `count` ≥ 2 values from `lowest`. It takes the fewest bits from each, and at most
    /// `most_bits`, that make a 32-bit word from the fewest raw values.
    pub(super) fn new(lowest: u64, count: u128, most_bits: u32) -> Self {
        // Raw values per word, on average and times 2³².
        let cost = |&bits: &u32| {
            (u128::from(32_u32.div_ceil(bits)) << 32) * count / (count >> bits << bits)
        };
        let bits = match count.ilog2().min(most_bits) {
            64 => 64,
            most => (1..=most.min(32)).min_by_key(cost).unwrap_or(1),
        };
        Self { lowest, bits, digits: Reduction { preimages: count >> bits, outputs: 1 << bits } }
    }

    /// Whether one raw value is a whole 64-bit word.
    pub(super) fn is_wide(self) -> bool {
        self.bits == 64
    }

    /// The next `wanted` bits, with earlier raw values in higher places.
    #[inline]
    pub(super) fn take(self, wanted: u32, mut next_raw: impl FnMut() -> u64) -> u64 {
        let (mut word, mut held) = (0_u128, 0);
        while held < wanted {
            let digit = (0..MOST_TRIES).find_map(|_| self.digits.apply(next_raw() - self.lowest));
            word = word << self.bits | u128::from(digit.unwrap_or(0));
            held += self.bits;
        }
        (word >> (held - wanted)) as u64
    }
}

/// Implements `TryRng` for a type with an `assembly` field and a `next_raw` method.
macro_rules! impl_assembled_rng {
    ($type:ty) => {
        impl $type {
            #[inline]
            fn take(&mut self, bits: u32) -> u64 {
                let assembly = self.assembly;
                assembly.take(bits, || self.next_raw())
            }
        }

        $crate::words::impl_rng!(
            $type,
            |rng| rng.take(32) as u32,
            if rng.assembly.is_wide() { rng.take(64) } else { rng.take(32) | rng.take(32) << 32 }
        );
    };
}
pub(super) use impl_assembled_rng;
