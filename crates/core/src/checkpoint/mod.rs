//! The one stored form of work in progress.

mod file;

use crate::plain::checksum;
use crate::{Error, Result, STREAM_VERSION};
use std::fmt;

const MAGIC: u64 = u64::from_le_bytes(*b"BUFFONCP");
const FORMAT: u64 = 1;

/// What a checkpoint holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    /// Markov chains and their draws.
    Chains = 1,
    /// The merged blocks of a job.
    Blocks = 2,
}

/// A run's progress, from which it can go on to the same bits as if it had never stopped.
///
/// As bytes it is little-endian 64-bit words: the text `BUFFONCP`, the format version (1), the
/// [`STREAM_VERSION`], the kind of run, its data, and a checksum. With the `serde` feature it
/// serialises as those bytes in hexadecimal.
#[derive(Clone, PartialEq, Eq)]
pub struct Checkpoint {
    stream_version: u64,
    contents: u64,
    words: Vec<u64>,
}

/// The error for a checkpoint that cannot be used.
pub fn refused(reason: impl Into<String>) -> Error {
    Error::CheckpointRefused { reason: reason.into() }
}

/// The error for one that cannot be read.
pub fn damaged() -> Error {
    refused("it is damaged or cut short")
}

impl Checkpoint {
    #[doc(hidden)]
    pub fn new(contents: Contents, words: Vec<u64>) -> Self {
        Self { stream_version: STREAM_VERSION.into(), contents: contents as u64, words }
    }

    /// The data, for reading results.
    #[doc(hidden)]
    pub fn words(&self, contents: Contents) -> Result<&[u64]> {
        match contents {
            _ if self.contents == contents as u64 => Ok(&self.words),
            Contents::Chains => Err(refused("it is not of Markov chains")),
            Contents::Blocks => Err(refused("it is not an executor's")),
        }
    }

    /// The data, for going on.
    #[doc(hidden)]
    pub fn resumable(&self, contents: Contents) -> Result<&[u64]> {
        if self.stream_version != u64::from(STREAM_VERSION) {
            return Err(refused(format!(
                "it has stream version {}, and this release has {STREAM_VERSION}; finish the run \
                 with the release that began it",
                self.stream_version
            )));
        }
        self.words(contents)
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut words =
            [&[MAGIC, FORMAT, self.stream_version, self.contents], &*self.words].concat();
        words.push(checksum(&words));
        words.into_iter().flat_map(u64::to_le_bytes).collect()
    }

    /// Reads the stored form.
    ///
    /// # Errors
    /// If the bytes are not a checkpoint, are damaged, or have a later format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (words, rest) = bytes.as_chunks();
        let words: Vec<u64> = words.iter().copied().map(u64::from_le_bytes).collect();
        match words[..] {
            [MAGIC, FORMAT, stream_version, contents, ref data @ .., sum]
                if rest.is_empty() && sum == checksum(&words[..words.len() - 1]) =>
            {
                Ok(Self { stream_version, contents, words: data.to_vec() })
            }
            [MAGIC, format, ..] if format != FORMAT => Err(refused(format!(
                "it has format {format}, and this release reads only {FORMAT}"
            ))),
            [MAGIC, ..] => Err(damaged()),
            _ => Err(refused("it does not begin as a checkpoint does")),
        }
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Checkpoint");
        fields.field("stream_version", &self.stream_version).finish_non_exhaustive()
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Checkpoint {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let digits = self.to_bytes().into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
        let text: String = digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect();
        serializer.serialize_str(&text)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Checkpoint {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let digit = |byte: Option<&u8>| char::from(*byte?).to_digit(16);
        let byte = |pair: &[u8]| Some((digit(pair.first())? << 4 | digit(pair.get(1))?) as u8);
        let bytes: Option<Vec<u8>> = text.as_bytes().chunks(2).map(byte).collect();
        let checkpoint = bytes.ok_or_else(damaged).and_then(|bytes| Self::from_bytes(&bytes));
        checkpoint.map_err(serde::de::Error::custom)
    }
}
