//! Block updates, as in Metropolis within Gibbs.
//!
//! The inner kernel sees a chain whose state is the block alone, and whose target is the block's
//! distribution given the rest. A move that keeps that conditional also keeps the joint target.

use super::{StateCloner, by_clone};
use crate::internal::{Context, Position, Scratch};
use crate::{Kernel, Target, Walker};
use buffon_core::Result;
use buffon_core::internal::check;
use buffon_model::internal::{MAX_VARIABLES, NO_GRADIENT};
use buffon_variates::DefaultRng;
use std::cell::RefCell;
use std::fmt;

type Accessor<'a, S> = Box<dyn Fn(&mut S) -> &mut [f64] + Send + Sync + 'a>;
type Gradient<'a, S> = Box<dyn Fn(&S, &mut [f64]) + Send + Sync + 'a>;

/// Applies a kernel for real vectors to some of the numbers in a state, and holds the rest fixed.
/// In a [`Cycle`](crate::Cycle) with [`Gibbs`](crate::Gibbs) updates, it is Metropolis within
/// Gibbs.
///
/// ```
/// use buffon_mcmc::{Block, Chains, Cycle, Model, RandomWalk, Slice};
///
/// #[derive(Clone, Default)]
/// struct Line {
///     slopes: [f64; 2],
///     level: f64,
/// }
/// let model = Model::new(|_| Line::default(), |&Line { slopes: [a, b], level }| {
///     -(a - level).abs() - (b - level).abs() - (level - 3.0).abs()
/// })
/// .scalar("a", |line| line.slopes[0]);
/// let kernel = Cycle::new((
///     Block::new(RandomWalk::default(), |line: &mut Line| &mut line.slopes),
///     Block::scalar(Slice::default(), |line: &mut Line| &mut line.level),
/// ));
/// let draws = Chains::new(kernel, 1).draws(5000).run(&model)?;
/// assert!(draws.mean("a")?.interval(0.9999)?.contains(3.0));
/// # Ok::<(), buffon_mcmc::Error>(())
/// ```
#[must_use]
#[doc(alias = "Metropolis-within-Gibbs")]
pub struct Block<'a, S, K> {
    kernel: K,
    accessor: Accessor<'a, S>,
    /// The block's coordinates, if the accessor gives the whole of a real vector.
    indices: Option<Vec<usize>>,
    gradient: Option<Gradient<'a, S>>,
    state_cloner: Option<StateCloner<S>>,
}

impl<'a, S, K> Block<'a, S, K> {
    /// Moves the slice that `part` picks out, whose length must not change.
    pub fn new(kernel: K, part: impl Fn(&mut S) -> &mut [f64] + Send + Sync + 'a) -> Self {
        Self { kernel, accessor: Box::new(part), indices: None, gradient: None, state_cloner: None }
    }

    /// Moves one number.
    pub fn scalar(kernel: K, part: impl Fn(&mut S) -> &mut f64 + Send + Sync + 'a) -> Self {
        Self::new(kernel, move |state| std::slice::from_mut(part(state)))
    }

    /// Gives HMC or NUTS the gradient of the log density in the block's numbers. It arrives full
    /// of zeros.
    pub fn with_gradient(self, gradient: impl Fn(&S, &mut [f64]) + Send + Sync + 'a) -> Self {
        Self { gradient: Some(Box::new(gradient)), ..self }
    }

    fn read(&self, state: &mut S, part: &mut Vec<f64>) -> Result<()> {
        let numbers = (self.accessor)(state);
        part.clear();
        let Some(indices) = &self.indices else {
            part.extend_from_slice(numbers);
            return Ok(());
        };

        for &index in indices {
            let is_inside = index < numbers.len();
            check::that("a block's coordinate", index, is_inside, "below the state's length")?;
            part.push(numbers[index]);
        }
        Ok(())
    }

    fn write(&self, state: &mut S, part: &[f64]) -> Result<()> {
        let numbers = (self.accessor)(state);
        let len = self.indices.as_ref().map_or(numbers.len(), Vec::len);
        check::size("the length of the block", part.len(), len)?;

        match &self.indices {
            Some(indices) => {
                for (&index, &x) in indices.iter().zip(part) {
                    numbers[index] = x;
                }
            }
            None => numbers.copy_from_slice(part),
        }
        Ok(())
    }

    /// Calls `work` with a chain whose state is the block, and whose target is its conditional.
    fn with_conditional_chain<T>(
        &self,
        buffers: &mut Buffers,
        walker: &mut Walker<'_, S>,
        work: impl FnOnce(&mut Walker<'_, Vec<f64>>) -> Result<T>,
    ) -> Result<T> {
        let (part, whole_gradient) = buffers.buffer.get_or_insert_default();
        part.mark_moved(walker.position.ln_density);
        self.read(&mut walker.position.state, &mut part.state)?;

        let whole =
            RefCell::new(Whole { state: &mut walker.position.state, gradient: whole_gradient });
        let result = work(&mut Walker {
            target: &Conditional { block: self, target: walker.target, whole },
            position: part,
            rng: walker.rng,
            report: walker.report,
            context: Context { is_conditional: true, ..walker.context },
        });

        // Evaluations leave their trial values in the state, so it is written even after an error.
        walker.position.mark_moved(part.ln_density);
        self.write(&mut walker.position.state, &part.state).and(result)
    }
}

impl<K> Block<'_, Vec<f64>, K> {
    /// Moves these coordinates of a real vector, with the target's gradient if it has one.
    pub fn coordinates(kernel: K, indices: impl IntoIterator<Item = usize>) -> Self {
        // One past the limit is enough to be refused, and ends an endless iterator.
        let mut indices = Vec::from_iter(indices.into_iter().take(MAX_VARIABLES + 1));
        indices.sort_unstable();
        indices.dedup();
        Self {
            indices: Some(indices),
            state_cloner: Some(by_clone),
            ..Self::new(kernel, |state: &mut Vec<f64>| state)
        }
    }
}

/// The block as a position, and room for the gradient of the whole state.
type Buffers = Scratch<(Position<Vec<f64>>, Vec<f64>)>;

impl<S, K: Kernel<Vec<f64>>> Kernel<S> for Block<'_, S, K> {
    type Memory = (K::Memory, Buffers);

    fn init(&self, walker: &mut Walker<'_, S>) -> Result<Self::Memory> {
        let mut buffers = Scratch::empty();
        let memory =
            self.with_conditional_chain(&mut buffers, walker, |inner| self.kernel.init(inner))?;
        Ok((memory, buffers))
    }

    fn step(&self, (memory, buffers): &mut Self::Memory, walker: &mut Walker<'_, S>) -> Result<()> {
        self.with_conditional_chain(buffers, walker, |inner| self.kernel.step(memory, inner))
    }

    fn state_cloner(&self) -> Option<StateCloner<S>> {
        self.state_cloner
    }
}

/// The target as a function of the block alone.
struct Conditional<'a, S, K> {
    block: &'a Block<'a, S, K>,
    target: &'a dyn Target<State = S>,
    whole: RefCell<Whole<'a, S>>,
}

/// The whole state, and room for its gradient.
struct Whole<'a, S> {
    state: &'a mut S,
    gradient: &'a mut Vec<f64>,
}

impl<S, K> Target for Conditional<'_, S, K> {
    type State = Vec<f64>;

    fn ln_density(&self, part: &Vec<f64>) -> Result<f64> {
        let Whole { state, .. } = &mut *self.whole.borrow_mut();
        self.block.write(state, part)?;
        self.target.ln_density(state)
    }

    fn ln_density_and_gradient(&self, part: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let Whole { state, gradient: whole_gradient } = &mut *self.whole.borrow_mut();
        self.block.write(state, part)?;

        if let Some(given) = &self.block.gradient {
            let ln_density = self.target.ln_density(state)?;
            gradient.fill(0.0);
            if ln_density.is_finite() {
                given(state, gradient);
            }
            return Ok(ln_density);
        }

        let Some(indices) = &self.block.indices else { return Err(NO_GRADIENT) };
        let numbers = (self.block.accessor)(state);
        whole_gradient.resize(numbers.len(), 0.0);
        let ln_density = self.target.ln_density_and_gradient(numbers, whole_gradient)?;
        for (derivative, &index) in gradient.iter_mut().zip(indices) {
            *derivative = whole_gradient[index];
        }
        Ok(ln_density)
    }

    fn start(&self, _: usize, _: &mut DefaultRng) -> Result<Vec<f64>> {
        let mut part = Vec::new();
        self.block.read(self.whole.borrow_mut().state, &mut part)?;
        Ok(part)
    }

    fn names(&self) -> Vec<String> {
        Vec::new()
    }

    fn record(&self, _: &Vec<f64>, _: &mut [f64]) {}
}

impl<S, K: fmt::Debug> fmt::Debug for Block<'_, S, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Block").field("kernel", &self.kernel).finish_non_exhaustive()
    }
}
