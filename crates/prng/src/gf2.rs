//! Polynomials over the field of two elements, as bit vectors with the constant term first.

fn bit(words: &[u64], index: usize) -> bool {
    words[index / 64] >> (index % 64) & 1 == 1
}

/// The positions of the set bits, in ascending order.
pub(crate) fn terms(words: &[u64]) -> impl Iterator<Item = usize> {
    (0..64 * words.len()).filter(|&index| bit(words, index))
}

/// The 64 bits of `words` from bit `start` on. A word must follow the one that `start` is in.
#[inline]
fn window(words: &[u64], start: usize) -> u64 {
    let pair = u128::from(words[start / 64]) | u128::from(words[start / 64 + 1]) << 64;
    (pair >> (start % 64)) as u64
}

/// target += source·xˢʰⁱᶠᵗ.
#[inline]
fn add_shifted(target: &mut [u64], source: &[u64], shift: usize) {
    let mut carry = 0;
    for (target, &word) in target[shift / 64..].iter_mut().zip(source.iter().chain([&0])) {
        let shifted = u128::from(word) << (shift % 64);
        *target ^= shifted as u64 | carry;
        carry = (shifted >> 64) as u64;
    }
}

/// The shortest feedback shift register that makes `bits`, by Berlekamp and Massey: its length,
/// and the polynomial whose term k says that a bit depends on the one k places before it.
pub(crate) fn shortest_register(bits: &[bool]) -> (usize, Vec<u64>) {
    let words = bits.len() / 64 + 3;
    // Reversed, the bits before any position line up with the polynomial's terms.
    let mut reversed = vec![0; words];
    for (index, &bit) in bits.iter().rev().enumerate() {
        reversed[index / 64] |= u64::from(bit) << (index % 64);
    }
    let (mut feedback, mut earlier) = (vec![0; words], vec![1]);
    feedback[0] = 1;
    let (mut length, mut since) = (0, 1);
    for position in 0..bits.len() {
        let (used, start) = (length / 64 + 1, bits.len() - 1 - position);
        let taps = feedback[..used].iter().enumerate();
        let parity =
            taps.fold(0, |sum, (index, taps)| sum ^ taps & window(&reversed, start + 64 * index));
        if parity.count_ones() % 2 == 1 {
            let before = (2 * length <= position).then(|| feedback[..used].to_vec());
            add_shifted(&mut feedback, &earlier, since);
            if let Some(before) = before {
                (length, earlier, since) = (position + 1 - length, before, 0);
            }
        }
        since += 1;
    }
    (length, feedback)
}

/// Arithmetic modulo xᵈᵉᵍʳᵉᵉ + Σxᵗ, for a few terms t that all lie at least 64 below the degree.
pub(crate) struct Modulus {
    pub(crate) degree: usize,
    pub(crate) lower_terms: Vec<usize>,
}

impl Modulus {
    /// x to the power whose binary digits are given, the most significant first.
    pub(crate) fn power_of_x(&self, digits: impl Iterator<Item = bool>) -> Vec<u64> {
        let words = self.degree / 64 + 1;
        digits.fold(vec![1], |power, digit| {
            // Squaring doubles every exponent.
            let mut square = vec![0; 2 * words + 2];
            for term in terms(&power).map(|term| 2 * term + usize::from(digit)) {
                square[term / 64] |= 1 << (term % 64);
            }
            for excess in (0..words).rev().map(|word| 64 * word) {
                let top = [window(&square, self.degree + excess)];
                for term in self.lower_terms.iter().chain([&self.degree]) {
                    add_shifted(&mut square, &top, term + excess);
                }
            }
            square.truncate(words);
            square
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn registers_are_recovered() {
        // The example of NIST SP 800-22, section 2.10.
        let example: Vec<bool> = "1101011110001".bytes().map(|digit| digit == b'1').collect();
        assert_eq!(shortest_register(&example).0, 4);
        assert_eq!(shortest_register(&[false; 200]).0, 0);
        assert_eq!(shortest_register(&[vec![false; 199], vec![true]].concat()).0, 200);

        let mut bits = vec![true; 127];
        (127..600).for_each(|index| bits.push(bits[index - 63] ^ bits[index - 127]));
        let (length, feedback) = shortest_register(&bits);
        assert_eq!((length, terms(&feedback).collect()), (127, vec![0, 63, 127]));
    }
}
