use super::reduction::{Assembly, impl_assembled_rng};
use crate::words::impl_rng;
use crate::{Rng, Seed};
use buffon_core::Result;
use buffon_core::internal::check;

/// Von Neumann's middle-square method: square the number and keep its middle digits. It soon falls
/// into a short cycle, often 0.
///
/// ```
/// let mut rng = buffon_prng::classic::MiddleSquare::new(4, 1234)?;
/// // 1234² = 01522756.
/// assert_eq!(rng.next_raw(), 5227);
/// # Ok::<(), buffon_prng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MiddleSquare {
    digits: u32,
    state: u64,
    assembly: Assembly,
}

impl MiddleSquare {
    /// The generator with this many decimal digits.
    ///
    /// # Errors
    /// Unless `digits` is even and from 2 to 18, the most that a `u64` holds, and the seed has no
    /// more of them.
    pub fn new(digits: u32, seed: u64) -> Result<Self> {
        let fits = digits.is_multiple_of(2) && (2..=18).contains(&digits);
        check::that("digits", u64::from(digits), fits, "even, and from 2 to 18")?;
        let count = 10_u64.pow(digits);
        check::that("seed", seed, seed < count, "no longer than the number of digits")?;
        Ok(Self { digits, state: seed, assembly: Assembly::new(0, count.into(), 64) })
    }

    /// The number of digits.
    pub fn digits(&self) -> u32 {
        self.digits
    }

    /// The latest number, or the seed before the first step.
    pub fn state(&self) -> u64 {
        self.state
    }

    /// The next number.
    pub fn next_raw(&mut self) -> u64 {
        let half = 10_u128.pow(self.digits / 2);
        self.state = (u128::from(self.state).pow(2) / half % (half * half)) as u64;
        self.state
    }
}

impl_assembled_rng!(MiddleSquare);

/// Widynski's repair of the middle-square method (2017). A Weyl sequence is added to each square,
/// so it cannot stick, and the period is at least 2⁶⁴. It passes the battery.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MiddleSquareWeyl {
    pub(crate) square: u64,
    pub(crate) weyl: u64,
    pub(crate) step: u64,
}

impl MiddleSquareWeyl {
    /// The generator with Widynski's step, at a start hashed from any seed.
    pub fn new(seed: u64) -> Self {
        let mut rng = Seed::new(seed).rng();
        Self { square: rng.next_u64(), weyl: rng.next_u64(), step: 0xb5ad_4ece_da1c_e2a9 }
    }

    /// The generator with exactly this x, w and s.
    ///
    /// # Errors
    /// If the step is even. It should also have an irregular pattern of bits.
    pub fn from_state(square: u64, weyl: u64, step: u64) -> Result<Self> {
        Ok(Self { square, weyl, step: check::that("step", step, step % 2 == 1, "odd")? })
    }

    /// The next 32-bit value.
    #[inline]
    pub fn next_raw(&mut self) -> u32 {
        self.weyl = self.weyl.wrapping_add(self.step);
        self.square =
            self.square.wrapping_mul(self.square).wrapping_add(self.weyl).rotate_right(32);
        self.square as u32
    }
}

impl_rng!(
    MiddleSquareWeyl,
    |rng| rng.next_raw(),
    u64::from(rng.next_raw()) | u64::from(rng.next_raw()) << 32
);
