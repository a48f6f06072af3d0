//! Arithmetic modulo numbers up to 2⁶⁴.

/// Applies x → ax + c `times` times, by repeated squaring. `affine(a, x, c)` is ax + c, reduced.
pub(crate) fn repeat_affine(
    [mut a, mut c]: [u128; 2],
    mut times: u128,
    mut x: u128,
    affine: impl Fn(u128, u128, u128) -> u128,
) -> u128 {
    while times > 0 {
        if times & 1 == 1 {
            x = affine(a, x, c);
        }
        (a, c, times) = (affine(a, a, 0), affine(a, c, c), times >> 1);
    }
    x
}

pub(super) fn power(base: u128, exponent: u128, modulus: u128) -> u128 {
    repeat_affine([base % modulus, 0], exponent, 1, |a, x, c| (a * x + c) % modulus)
}

pub(super) fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The distinct prime factors, in ascending order.
pub(super) fn prime_factors(mut number: u128) -> Vec<u128> {
    let mut primes = Vec::new();
    for divisor in 2..1000 {
        if number.is_multiple_of(divisor) {
            primes.push(divisor);
            while number.is_multiple_of(divisor) {
                number /= divisor;
            }
        }
    }
    let mut unsplit = vec![number];
    while let Some(part) = unsplit.pop() {
        if part > 1 && is_prime(part) {
            primes.push(part);
        } else if part > 1 {
            let divisor = split(part);
            unsplit.extend([divisor, part / divisor]);
        }
    }
    primes.sort_unstable();
    primes.dedup();
    primes
}

/// Miller and Rabin's test of a number with no factor below 1,000. These bases make it exact
/// below 2⁶⁴.
fn is_prime(number: u128) -> bool {
    let twos = (number - 1).trailing_zeros();
    [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(|base| {
        let first = power(base, (number - 1) >> twos, number);
        let squares = std::iter::successors(Some(first), |x| Some(x * x % number));
        first == 1 || squares.take(twos as usize).any(|x| x == number - 1)
    })
}

/// A proper divisor of a composite, by Pollard's rho: about 10⁵ steps at most sizes.
fn split(number: u128) -> u128 {
    let rho = |shift: u128| {
        let step = |x: u128| (x * x + shift) % number;
        let runners = std::iter::successors(Some((2, step(2))), |&(slow, fast)| {
            Some((step(slow), step(step(fast))))
        });
        let mut divisors =
            runners.take(1 << 22).map(|(slow, fast)| gcd(slow.abs_diff(fast), number));
        divisors.find(|&divisor| divisor > 1).filter(|&divisor| divisor < number)
    };
    let by_trial = || (1000..=number.isqrt()).find(|&divisor| number.is_multiple_of(divisor));
    (1..100).find_map(rho).or_else(by_trial).expect("a composite has a divisor")
}

#[cfg(test)]
mod tests {
    #[test]
    fn hard_numbers_are_factorised() {
        let cases: [(u128, &[u128]); 5] = [
            (1 << 64, &[2]),
            ((1 << 64) - 1, &[3, 5, 17, 257, 641, 65_537, 6_700_417]),
            (4_294_967_291 * 4_294_967_291, &[4_294_967_291]),
            (4_294_967_279 * 4_294_967_291, &[4_294_967_279, 4_294_967_291]),
            // A strong pseudoprime to the first nine prime bases.
            (3_825_123_056_546_413_051, &[149_491, 747_451, 34_233_211]),
        ];
        for (number, primes) in cases {
            assert_eq!(super::prime_factors(number), primes);
        }
    }
}
