//! The one stored form of every generator: a format version, a name, and words in hexadecimal.
//!
//! Hexadecimal text survives formats whose integers stop short of 64 bits. A state is checked as
//! it is read, so a damaged one cannot make a stuck generator.

use crate::classic::{Lcg, MiddleSquare, MiddleSquareWeyl, ShiftRegister};
use crate::{DefaultRng, Mt19937, Pcg64, Philox4x64, Seed, Xoshiro256PlusPlus};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

const FORMAT: u32 = 1;

pub(crate) trait State: Sized {
    const NAME: &str;

    fn to_words(&self) -> Vec<u64>;
    fn from_words(words: &[u64]) -> Option<Self>;
}

#[derive(Serialize, Deserialize)]
struct Saved {
    format: u32,
    generator: String,
    state: String,
}

impl Saved {
    fn of<T: State>(value: &T) -> Self {
        let words: Vec<String> = value.to_words().iter().map(|word| format!("{word:x}")).collect();
        Self { format: FORMAT, generator: T::NAME.to_owned(), state: words.join(" ") }
    }

    fn restore<T: State>(&self) -> Result<T, String> {
        let (name, format) = (T::NAME, self.format);
        if format != FORMAT {
            return Err(format!(
                "the state has format {format}, but this release reads only {FORMAT}"
            ));
        } else if self.generator != name {
            return Err(format!("the state is of {:?}, not of {name:?}", self.generator));
        }
        let words = self.state.split_whitespace().map(|word| u64::from_str_radix(word, 16).ok());
        let restored = words.collect::<Option<Vec<u64>>>().and_then(|words| T::from_words(&words));
        restored.ok_or(format!("the state of {name:?} is damaged"))
    }
}

macro_rules! impl_serde {
    ($($type:ty),+) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                Saved::of(self).serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Saved::deserialize(deserializer)?.restore().map_err(de::Error::custom)
            }
        }
    )+};
}

impl_serde!(DefaultRng, Seed, Xoshiro256PlusPlus, Pcg64, Philox4x64, Mt19937);
impl_serde!(Lcg, MiddleSquare, MiddleSquareWeyl, ShiftRegister);

impl State for DefaultRng {
    const NAME: &str = "default";

    fn to_words(&self) -> Vec<u64> {
        self.state_words()
    }

    fn from_words(words: &[u64]) -> Option<Self> {
        Self::from_state_words(words)
    }
}

impl State for Seed {
    const NAME: &str = "seed";

    fn to_words(&self) -> Vec<u64> {
        self.key.to_vec()
    }

    fn from_words(words: &[u64]) -> Option<Self> {
        Some(Self { key: words.try_into().ok()? })
    }
}

impl State for Xoshiro256PlusPlus {
    const NAME: &str = "xoshiro256++";

    fn to_words(&self) -> Vec<u64> {
        self.state.to_vec()
    }

    fn from_words(words: &[u64]) -> Option<Self> {
        Self::from_state(words.try_into().ok()?).ok()
    }
}

impl State for Pcg64 {
    const NAME: &str = "pcg64";

    fn to_words(&self) -> Vec<u64> {
        [self.state, self.increment].map(|wide| [wide as u64, (wide >> 64) as u64]).concat()
    }

    fn from_words(words: &[u64]) -> Option<Self> {
        let [a, b, c, d] = <[u64; 4]>::try_from(words).ok()?.map(u128::from);
        (c % 2 == 1).then_some(Self { state: b << 64 | a, increment: d << 64 | c })
    }
}

impl State for Philox4x64 {
    const NAME: &str = "philox4x64";

    fn to_words(&self) -> Vec<u64> {
        [&self.key[..], &self.counter, &[self.used as u64]].concat()
    }

    fn from_words(words: &[u64]) -> Option<Self> {
        let &[low, high, a, b, c, d, used @ 0..4] = words else { return None };
        let mut rng = Self::from_state([low, high], [a, b, c, d]);
        rng.skip(used.into());
        Some(rng)
    }
}

impl State for Mt19937 {
    const NAME: &str = "mt19937";

    fn to_words(&self) -> Vec<u64> {
        self.state.iter().map(|&word| word.into()).chain([self.used as u64]).collect()
    }

    fn from_words(words: &[u64]) -> Option<Self> {
        let &[ref state @ .., used @ 0..=624] = words else { return None };
        let state: Vec<u32> =
            state.iter().map(|&word| word.try_into().ok()).collect::<Option<_>>()?;
        let rng = Self { state: state.try_into().ok()?, used: used as usize };
        // Only the top bit of the first word takes part in the recurrence.
        (rng.state[0] >> 31 == 1 || rng.state[1..].iter().any(|&word| word != 0)).then_some(rng)
    }
}

impl State for Lcg {
    const NAME: &str = "lcg";

    fn to_words(&self) -> Vec<u64> {
        vec![(self.modulus() - 1) as u64, self.multiplier(), self.increment(), self.state()]
    }

    fn from_words(words: &[u64]) -> Option<Self> {
        let &[largest, multiplier, increment, state] = words else { return None };
        Self::new(u128::from(largest) + 1, multiplier, increment, state).ok()
    }
}

impl State for MiddleSquare {
    const NAME: &str = "middle-square";

    fn to_words(&self) -> Vec<u64> {
        vec![self.digits().into(), self.state()]
    }

    fn from_words(words: &[u64]) -> Option<Self> {
        let &[digits, state] = words else { return None };
        Self::new(digits.try_into().ok()?, state).ok()
    }
}

impl State for MiddleSquareWeyl {
    const NAME: &str = "middle-square-weyl";

    fn to_words(&self) -> Vec<u64> {
        vec![self.square, self.weyl, self.step]
    }

    fn from_words(words: &[u64]) -> Option<Self> {
        let &[square, weyl, step] = words else { return None };
        Self::from_state(square, weyl, step).ok()
    }
}

impl State for ShiftRegister {
    const NAME: &str = "shift-register";

    fn to_words(&self) -> Vec<u64> {
        vec![self.taps, self.state()]
    }

    fn from_words(words: &[u64]) -> Option<Self> {
        let &[taps, state] = words else { return None };
        let lags: Vec<u32> = crate::gf2::terms(&[taps]).map(|place| place as u32 + 1).collect();
        Self::new(&lags, state).ok()
    }
}
