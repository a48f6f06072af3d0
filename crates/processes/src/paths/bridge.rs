use crate::Grid;
use crate::sde::each;
use std::collections::VecDeque;

/// How given normal values become a Brownian path. They come in groups, one for each Brownian motion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construction {
    /// Each group makes the next step.
    Increments,
    /// The first group sets the end, the next the middle, the next two the quarters, and so on. The
    /// first few then decide most of the path, which is what quasi-random points need.
    Bridge,
}

#[derive(Clone, Debug)]
struct Split {
    /// The positions in the grid of the left neighbour, the new point and the right neighbour.
    places: [usize; 3],
    right_share: f64,
    sd: f64,
}

/// The order of the bridge construction on one grid.
#[derive(Clone, Debug)]
pub(super) struct Plan(Vec<Split>);

impl Plan {
    pub(super) fn new(grid: &Grid) -> Self {
        let (times, last) = (grid.times(), grid.steps());
        let mut splits = vec![Split {
            places: [0, last, 0],
            right_share: 0.0,
            sd: (times[last] - times[0]).sqrt(),
        }];
        let mut gaps = VecDeque::from([(0_usize, last)]);
        while let Some((left, right)) = gaps.pop_front() {
            let middle = left.midpoint(right);
            if middle > left {
                let right_share = (times[middle] - times[left]) / (times[right] - times[left]);
                let sd = (right_share * (times[right] - times[middle])).sqrt();
                splits.push(Split { places: [left, middle, right], right_share, sd });
                gaps.extend([(left, middle), (middle, right)]);
            }
        }
        Self(splits)
    }

    pub(super) fn increments<const M: usize>(&self, normals: &[[f64; M]]) -> Vec<[f64; M]> {
        let mut path = vec![[0.0; M]; normals.len() + 1];
        for (&Split { places: [left, middle, right], right_share, sd }, z) in
            self.0.iter().zip(normals)
        {
            path[middle] = each(|j| {
                path[left][j] + right_share * (path[right][j] - path[left][j]) + sd * z[j]
            });
        }
        path.windows(2).map(|pair| each(|j| pair[1][j] - pair[0][j])).collect()
    }
}
