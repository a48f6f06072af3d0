use super::{Rows, check_dimension, impl_vector_law};
use crate::fill::update;
use crate::{Fill, Normal, Result, Rng, vector, ziggurat};

/// The uniform law on the surface of the unit sphere: a random direction.
///
/// ```
/// use buffon_variates::{DefaultRng, Distribution, multivariate::UnitSphere};
///
/// let direction = UnitSphere::new(3)?.sample(&mut DefaultRng::new(1));
/// assert!(((&direction * &direction).sum() - 1.0).abs() < 1e-15);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnitSphere(usize);

/// The uniform law inside the unit sphere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnitBall(usize);

impl UnitSphere {
    /// The sphere whose points have this many coordinates, from 1 to a billion.
    pub fn new(dimension: usize) -> Result<Self> {
        check_dimension(dimension).map(Self)
    }
}

impl UnitBall {
    /// The ball whose points have this many coordinates, from 1 to a billion.
    pub fn new(dimension: usize) -> Result<Self> {
        check_dimension(dimension).map(Self)
    }
}

/// Rows of normals, each over the root of its sum of squares plus `extra`.
fn write_normalised<R: Rng + ?Sized>(
    rng: &mut R,
    out: &mut [f64],
    dimension: usize,
    extra: impl Fn(&mut R) -> f64,
) {
    Normal::standard().fill(rng, out);
    for row in out.chunks_exact_mut(dimension) {
        if row.iter().all(|&z| z == 0.0) {
            row[0] = 1.0;
        }
        let length = (vector::dot(row, row) + extra(rng)).sqrt();
        update(row, |z| z / length);
    }
}

impl Rows<f64> for UnitSphere {
    fn row_length(&self) -> usize {
        self.0
    }

    fn write_rows<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        write_normalised(rng, out, self.0, |_| 0.0);
    }
}

impl Rows<f64> for UnitBall {
    fn row_length(&self) -> usize {
        self.0
    }

    /// A ball is the shadow of a sphere with two more coordinates, whose squares sum to twice an
    /// exponential.
    fn write_rows<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [f64]) {
        write_normalised(rng, out, self.0, |rng| 2.0 * ziggurat::exponential(rng));
    }
}

impl_vector_law!(UnitSphere, f64);
impl_vector_law!(UnitBall, f64);
