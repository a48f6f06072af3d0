//! The shortest vector of a small integer lattice: reduction by Lenstra, Lenstra and Lovász, then
//! a complete search. Vectors stay exact, and floating point only steers.

use buffon_core::vector::dot;

type Vector = Vec<i128>;

/// Far more steps than entries of 64 bits need in 8 dimensions.
const MOST_STEPS: usize = 100_000;

/// For each vector, its squared length off the span of the earlier ones, and its coordinates
/// along them.
struct Orthogonal {
    squares: Vec<f64>,
    along: Vec<Vec<f64>>,
}

impl Orthogonal {
    fn of(basis: &[Vector]) -> Self {
        let (mut axes, mut found) =
            (Vec::<Vec<f64>>::new(), Self { squares: Vec::new(), along: Vec::new() });
        for vector in basis {
            let mut rest: Vec<f64> = vector.iter().map(|&entry| entry as f64).collect();
            let project = |(axis, square): (&Vec<f64>, &f64)| {
                let share = dot(&rest, axis) / square;
                rest.iter_mut().zip(axis).for_each(|(entry, axis)| *entry -= share * axis);
                share
            };
            found.along.push(axes.iter().zip(&found.squares).map(project).collect());
            found.squares.push(dot(&rest, &rest));
            axes.push(rest);
        }
        found
    }
}

pub(super) fn shortest_vector(mut basis: Vec<Vector>) -> Vector {
    reduce(&mut basis);
    let mut search =
        Search { frame: Orthogonal::of(&basis), best: basis[0].clone(), basis: &basis };
    search.descend(basis.len(), &mut vec![0; basis.len()], 0.0);
    search.best
}

fn reduce(basis: &mut [Vector]) {
    let mut index = 1;
    for _ in 0..MOST_STEPS {
        if index == basis.len() {
            return;
        }
        let Orthogonal { squares, mut along } = Orthogonal::of(&basis[..=index]);
        // Long vectors give rough coordinates, so reducing is repeated until it changes nothing.
        if along[index].iter().any(|share| share.abs() > 0.51) {
            for earlier in (0..index).rev() {
                let times = along[index][earlier].round();
                (0..earlier).for_each(|j| along[index][j] -= times * along[earlier][j]);
                (0..basis.len()).for_each(|j| basis[index][j] -= times as i128 * basis[earlier][j]);
            }
        } else if squares[index]
            < (0.99 - along[index][index - 1] * along[index][index - 1]) * squares[index - 1]
        {
            basis.swap(index, index - 1);
            index = (index - 1).max(1);
        } else {
            index += 1;
        }
    }
}

struct Search<'a> {
    basis: &'a [Vector],
    frame: Orthogonal,
    best: Vector,
}

impl Search<'_> {
    /// Tries every coefficient of vector `free` − 1 that could still beat the best, given those of
    /// the later vectors, which add `spent` to the squared length.
    fn descend(&mut self, free: usize, coefficients: &mut [i128], spent: f64) {
        let squared = |vector: &Vector| vector.iter().map(|entry| entry * entry).sum::<i128>();
        let Some(index) = free.checked_sub(1) else {
            let entry = |j: usize| {
                self.basis.iter().zip(&*coefficients).map(|(vector, times)| times * vector[j]).sum()
            };
            let vector: Vector = (0..self.basis.len()).map(entry).collect();
            if (1..squared(&self.best)).contains(&squared(&vector)) {
                self.best = vector;
            }
            return;
        };
        let later = free..self.basis.len();
        let centre: f64 =
            later.map(|k| -(coefficients[k] as f64) * self.frame.along[k][index]).sum();
        let room = (1.000_001 * squared(&self.best) as f64 - spent).max(0.0);
        let reach = (room / self.frame.squares[index]).sqrt();
        for times in (centre - reach).ceil() as i128..=(centre + reach).floor() as i128 {
            coefficients[index] = times;
            let offset = times as f64 - centre;
            self.descend(index, coefficients, spent + offset * offset * self.frame.squares[index]);
        }
    }
}
