//! One step of one path, for paths alone and side by side.

use super::functional::{Functional, Step};
use crate::Process;
use crate::sde::{dot, each};
use buffon_core::internal::kernel::*;
use buffon_core::{Error, Result, math};

/// The paths that advance together.
pub(super) const LANES: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Lane<A, const D: usize> {
    pub(super) state: [f64; D],
    pub(super) ln_weight: f64,
    memory: A,
}

/// A process and what is computed from it.
pub(super) struct Rider<'a, P, F>(pub(super) &'a P, pub(super) &'a F);

impl<P, F> Rider<'_, P, F> {
    pub(super) fn start<const D: usize>(&self, state: [f64; D]) -> Result<Lane<F::Memory, D>>
    where
        F: Functional<D>,
    {
        Ok(Lane { state, ln_weight: 0.0, memory: self.1.start()? })
    }

    /// The step over `times`, which also says whether the path is still finite.
    #[inline(always)]
    pub(super) fn stepper<const D: usize, const M: usize>(
        &self,
        times: [f64; 2],
    ) -> impl Fn(&mut Lane<F::Memory, D>, [f64; M]) -> bool
    where
        P: Process<D, M>,
        F: Functional<D>,
    {
        let (Self(process, functional), duration) = (self, times[1] - times[0]);
        let (step, root) = (process.stepper(times[0], duration), duration.sqrt());
        let is_geometric = std::array::from_fn(|i| process.is_geometric(i));
        #[inline(always)]
        move |lane, mut dw| {
            let (state, mut variances) = (lane.state, [0.0; D]);
            if let Some(push) = process.tilt(times[0], state) {
                lane.ln_weight -= dot(push, dw) + 0.5 * dot(push, push) * duration;
                dw = each(|j| dw[j] + push[j] * duration);
            }
            // The scheme's own response to each Brownian motion gives its variance.
            for motion in 0..if F::NEEDS_VARIANCES { M } else { 0 } {
                let up = step(state, each(|j| if j == motion { root } else { 0.0 }));
                let down = step(state, each(|j| if j == motion { -root } else { 0.0 }));
                let gap = |i| {
                    if process.is_geometric(i) {
                        math::ln(up[i] / down[i])
                    } else {
                        up[i] - down[i]
                    }
                };
                variances = each(|i| variances[i] + 0.25 * gap(i) * gap(i));
            }
            lane.state = step(state, dw);
            let states = [process.observe(state), process.observe(lane.state)];
            lane.memory =
                functional.update(lane.memory, &Step { times, states, variances, is_geometric });
            let mut is_finite = true;
            for x in lane.state {
                is_finite &= x.abs() < f64::INFINITY;
            }
            is_finite
        }
    }

    /// Takes one path's step.
    pub(super) fn advance<const D: usize, const M: usize>(
        &self,
        lane: &mut Lane<F::Memory, D>,
        times: [f64; 2],
        dw: [f64; M],
    ) -> Result<()>
    where
        P: Process<D, M>,
        F: Functional<D>,
    {
        if self.stepper(times)(lane, dw) { Ok(()) } else { Err(Error::BlowUp { time: times[1] }) }
    }

    pub(super) fn value<const D: usize, const M: usize>(
        &self,
        lane: &Lane<F::Memory, D>,
    ) -> Result<f64>
    where
        P: Process<D, M>,
        F: Functional<D>,
    {
        let value = self.1.value(lane.memory, self.0.observe(lane.state));
        match if lane.ln_weight == 0.0 { value } else { value * math::exp(lane.ln_weight) } {
            value if value.is_finite() => Ok(value),
            value => Err(Error::NonFiniteOutput {
                function: "functional",
                place: "on a path",
                position: None,
                value,
            }),
        }
    }
}

/// Paths side by side, laid out so that the compiler can step eight at a time.
pub(super) struct Tile<'a, P, F: Functional<D>, const D: usize, const M: usize> {
    rider: Rider<'a, P, F>,
    /// The lanes in use. The rest are stepped too, and ignored.
    len: usize,
    lanes: Box<Columns<F::Memory, D>>,
}

#[repr(C, align(64))]
struct Columns<A, const D: usize> {
    states: [[f64; LANES]; D],
    ln_weights: [f64; LANES],
    memories: [A; LANES],
}

impl<A: Copy, const D: usize> Columns<A, D> {
    #[inline(always)]
    fn lane(&self, index: usize) -> Lane<A, D> {
        Lane {
            state: each(|i| self.states[i][index]),
            ln_weight: self.ln_weights[index],
            memory: self.memories[index],
        }
    }
}

impl<'a, P: Process<D, M>, F: Functional<D>, const D: usize, const M: usize> Tile<'a, P, F, D, M> {
    pub(super) fn new(rider: Rider<'a, P, F>, start: [f64; D], len: usize) -> Result<Self> {
        let memories = [rider.start(start)?.memory; LANES];
        let lanes = Box::new(Columns {
            states: start.map(|x| [x; LANES]),
            ln_weights: [0.0; LANES],
            memories,
        });
        Ok(Self { rider, len, lanes })
    }

    /// Steps every lane, with `scale` times `noise` as the Brownian increments.
    pub(super) fn advance(
        &mut self,
        times: [f64; 2],
        noise: &[[f64; LANES]; M],
        scale: f64,
    ) -> Result<()> {
        let is_finite =
            dispatch!(_ => Self::step_all(&self.rider, &mut self.lanes, times, noise, scale));
        let has_failed =
            |index: usize| self.lanes.states.iter().any(|column| !column[index].is_finite());
        if !is_finite && (0..self.len).any(has_failed) {
            Err(Error::BlowUp { time: times[1] })
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn step_all(
        rider: &Rider<'a, P, F>,
        lanes: &mut Columns<F::Memory, D>,
        times: [f64; 2],
        noise: &[[f64; LANES]; M],
        scale: f64,
    ) -> bool {
        let (step, mut failures) = (rider.stepper(times), 0_u64);
        for index in 0..LANES {
            let mut lane = lanes.lane(index);
            failures += u64::from(!step(&mut lane, each(|j| noise[j][index] * scale)));
            (lanes.ln_weights[index], lanes.memories[index]) = (lane.ln_weight, lane.memory);
            for (column, x) in lanes.states.iter_mut().zip(lane.state) {
                column[index] = x;
            }
        }
        failures == 0
    }

    pub(super) fn state(&self, index: usize) -> [f64; D] {
        self.rider.0.observe(self.lanes.lane(index).state)
    }

    pub(super) fn value(&self, index: usize) -> Result<f64> {
        self.rider.value(&self.lanes.lane(index))
    }
}
