//! The link between ranks, over MPI.

use super::Executor;
use super::link::{Link, Transport};
use crate::internal::check;
use crate::{Error, Result};
use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};
use std::sync::{Arc, Mutex, PoisonError, Weak};

struct World {
    place: (usize, usize),
    /// Ends MPI when dropped. It is absent if the caller began MPI, and so will end it.
    _universe: Option<Universe>,
}

impl Transport for World {
    fn place(&self) -> (usize, usize) {
        self.place
    }

    fn gather(&self, words: &[u64]) -> Result<Vec<Vec<u64>>> {
        let (world, mut lens) = (SimpleCommunicator::world(), vec![0_u64; self.place.1]);
        world.all_gather_into(&(words.len() as u64), &mut lens[..]);
        check::at_most("words in one exchange", lens.iter().sum(), i32::MAX as u64)?;
        let counts = Vec::from_iter(lens.iter().map(|&len| len as i32));
        let starts = Vec::from_iter(
            counts.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count))),
        );
        let mut all = vec![0_u64; lens.iter().sum::<u64>() as usize];
        world.all_gather_varcount_into(
            words,
            &mut PartitionMut::new(&mut all[..], &counts[..], &starts[..]),
        );
        Ok(starts
            .iter()
            .zip(lens)
            .map(|(&start, len)| all[start as usize..][..len as usize].to_vec())
            .collect())
    }
}

impl Executor {
    /// Shares each job among the ranks of MPI's world, with rayon inside each. It needs the `mpi`
    /// feature. Without `mpirun` there is one rank.
    ///
    /// Every rank must make the same calls in the same order, from one thread, and every rank gets
    /// the answer or an error. MPI ends when the last such executor is dropped, so keep one in
    /// `main` and pass clones.
    ///
    /// # Errors
    /// If MPI has already ended.
    pub fn mpi() -> Result<Self> {
        static LINK: Mutex<Weak<Link>> = Mutex::new(Weak::new());
        let mut known = LINK.lock().unwrap_or_else(PoisonError::into_inner);
        let link = match known.upgrade() {
            Some(link) => link,
            None if mpi::environment::is_finalized() => {
                return Err(Error::Incompatible {
                    problem: "MPI has ended, and cannot begin again",
                    remedy: "keep the first MPI executor for the whole program, and pass clones",
                });
            }
            None => {
                let universe = mpi::initialize_with_threading(mpi::Threading::Serialized)
                    .map(|started| started.0);
                let world = SimpleCommunicator::world();
                let place = (world.rank() as usize, world.size() as usize);
                Arc::new(Link::new(Box::new(World { place, _universe: universe })))
            }
        };
        *known = Arc::downgrade(&link);
        Ok(Self { link: Some(link), ..Self::default() })
    }
}
