use super::{Points, check_room};
use crate::draws::{BELOW_ONE, open_unit, storable};
use buffon_core::Result;
use buffon_core::internal::check;
use buffon_variates::{DefaultRng, Rng, Seed, population};

/// A Latin hypercube: n random points, with one in each nth of every coordinate's range.
#[derive(Clone, Debug)]
pub struct LatinHypercube {
    /// For each coordinate, the cells that are still empty.
    cells: Vec<Vec<u32>>,
    count: f64,
    rng: DefaultRng,
}

impl LatinHypercube {
    /// A design of `count` points.
    ///
    /// # Errors
    /// If either size is zero, or their product is past [`MAX_STORED`](crate::MAX_STORED).
    pub fn new(dimension: usize, count: u64, seed: impl Into<Seed>) -> Result<Self> {
        super::check_dimensions(dimension, crate::Domain::MAX_DIMENSIONS)?;
        check::at_least("points", count, 1)?;
        storable("coordinates", count, dimension)?;
        let (mut cells, mut rng) =
            (vec![Vec::from_iter(0..count as u32); dimension], seed.into().rng());
        cells.iter_mut().for_each(|cells| population::shuffle(&mut rng, cells));
        Ok(Self { cells, count: count as f64, rng })
    }
}

impl Points for LatinHypercube {
    fn dimension(&self) -> usize {
        self.cells.len()
    }

    fn remaining(&self) -> u64 {
        self.cells[0].len() as u64
    }

    fn fill(&mut self, out: &mut [f64]) -> Result<()> {
        check_room(self, out)?;
        for point in out.chunks_exact_mut(self.cells.len()) {
            for (x, cell) in point.iter_mut().zip(self.cells.iter_mut().filter_map(Vec::pop)) {
                *x = ((f64::from(cell) + open_unit(self.rng.next_u64())) / self.count)
                    .min(BELOW_ONE);
            }
        }
        Ok(())
    }
}
