use super::{Points, check_dimensions, check_room};
use crate::draws::open_unit;
use buffon_core::Result;
use buffon_core::internal::kernel::dispatch;
use buffon_variates::{Rng, Seed};

const DIGITS: usize = 64;
/// A line for each dimension after the first: its polynomial, then its first direction numbers.
const JOE_KUO: &str = include_str!("joe_kuo.txt");

/// Sobol points in Gray-code order, with the direction numbers of Joe and Kuo (2008).
///
/// There are 2⁶⁴ − 1 points. They are most even in runs of a power of two that start at a multiple
/// of that power, so do not skip the first.
#[derive(Clone, Debug)]
pub struct Sobol {
    /// A row for each binary digit of the index. Words hold their leading digit in the lowest bit,
    /// so that carries run from leading digits to later ones.
    directions: Vec<u64>,
    words: Vec<u64>,
    /// Five rows, or none for plain points.
    keys: Vec<u64>,
    index: u64,
}

impl Sobol {
    /// The most dimensions that there are direction numbers for.
    pub const MOST_DIMENSIONS: usize = 4096;

    /// The plain points, as SciPy gives them. The first is the origin.
    ///
    /// # Errors
    /// If `dimensions` is zero or past [`MOST_DIMENSIONS`](Self::MOST_DIMENSIONS).
    pub fn new(dimensions: usize) -> Result<Self> {
        check_dimensions(dimensions, Self::MOST_DIMENSIONS)?;
        let lines = JOE_KUO.lines().filter(|line| !line.starts_with('#'));
        let columns = std::iter::once([1; DIGITS]).chain(lines.map(direction_numbers));
        let mut directions = vec![0; DIGITS * dimensions];
        for (dimension, numbers) in columns.take(dimensions).enumerate() {
            for (digit, number) in numbers.into_iter().enumerate() {
                directions[digit * dimensions + dimension] =
                    (number << (DIGITS - 1 - digit)).reverse_bits();
            }
        }
        Ok(Self { directions, words: vec![0; dimensions], keys: Vec::new(), index: 0 })
    }

    /// The points under Owen's nested scramble, whose flips come from a keyed hash. Any two points
    /// have exactly the joint law that Owen's independent flips give, and so estimates have the
    /// same variance.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn scrambled(dimensions: usize, seed: impl Into<Seed>) -> Result<Self> {
        let (plain, mut rng) = (Self::new(dimensions)?, seed.into().rng());
        // Drawn a dimension at a time, so that adding dimensions leaves the others as they were.
        let by_dimension: Vec<[u64; 5]> =
            (0..dimensions).map(|_| std::array::from_fn(|_| rng.next_u64())).collect();
        let keys = (0..5).flat_map(|row| by_dimension.iter().map(move |keys| keys[row])).collect();
        Ok(Self { keys, ..plain })
    }

    /// Makes the point with this index, counted from zero, the next.
    pub fn skip_to(&mut self, index: u64) {
        self.index = index;
        self.words.fill(0);
        let gray = index ^ index >> 1;
        for (_, row) in self
            .directions
            .chunks(self.words.len())
            .enumerate()
            .filter(|(digit, _)| gray >> digit & 1 == 1)
        {
            self.words.iter_mut().zip(row).for_each(|(word, direction)| *word ^= direction);
        }
    }

    #[inline(always)]
    fn write(&mut self, out: &mut [f64]) {
        let width = self.words.len();
        for point in out.chunks_exact_mut(width) {
            let words = &mut self.words[..width];
            if self.keys.is_empty() {
                for (x, word) in point.iter_mut().zip(&*words) {
                    *x = (word.reverse_bits() >> 11) as f64 * (0.5 * f64::EPSILON);
                }
            } else {
                scramble(point, words, &self.keys);
            }
            let row = &self.directions[self.index.trailing_ones() as usize * width..][..width];
            for (word, direction) in words.iter_mut().zip(row) {
                *word ^= direction;
            }
            self.index += 1;
        }
    }
}

/// Each step flips a digit by the digits before it alone. The random affine map gives pairs their
/// law, and the other steps break up its structure among three or more points.
#[inline(always)]
fn scramble(point: &mut [f64], words: &[u64], keys: &[u64]) {
    let width = point.len();
    let row = |index: usize| &keys[index * width..][..width];
    let (words, a, b, c, d, e) = (&words[..width], row(0), row(1), row(2), row(3), row(4));
    for i in 0..width {
        let mut word = words[i].wrapping_mul(a[i] | 1).wrapping_add(b[i]);
        word ^= word.wrapping_mul(c[i] & !1);
        word = word.wrapping_add(d[i]);
        word ^= word.wrapping_mul(e[i] & !1);
        point[i] = open_unit(word.reverse_bits());
    }
}

fn direction_numbers(line: &str) -> [u64; DIGITS] {
    let mut fields = line.split(' ').filter_map(|field| field.parse::<u64>().ok());
    let polynomial = fields.next().unwrap_or(1);
    let (degree, mut numbers) = (polynomial.ilog2() as usize, [0; DIGITS]);
    for digit in 0..DIGITS {
        numbers[digit] = fields.next().unwrap_or_else(|| {
            let lags = (1..=degree).filter(|lag| polynomial >> (degree - lag) & 1 == 1);
            lags.fold(numbers[digit - degree], |number, lag| number ^ numbers[digit - lag] << lag)
        });
    }
    numbers
}

impl Points for Sobol {
    fn dimensions(&self) -> usize {
        self.words.len()
    }

    fn fill(&mut self, out: &mut [f64]) -> Result<()> {
        check_room(out, self.words.len(), u64::MAX - self.index)?;
        dispatch!(_simd => self.write(out));
        Ok(())
    }
}
