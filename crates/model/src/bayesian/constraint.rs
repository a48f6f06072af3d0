//! The maps of `transforms` as operations on a tape.

use crate::distributions::internal::{Constraint, Limits, element, wrong_shape};
use crate::{Error, Result, Shape, Support, Var, transforms};
use buffon_autodiff::PullBack;

/// A parameter on its own scale.
pub(super) struct Constrained<'t> {
    pub(super) value: Var<'t>,
    /// −∞ if the value has overflowed, or its limits leave no room. It is `None` for no transform.
    pub(super) ln_jacobian: Option<Var<'t>>,
}

impl<'t> Constraint<'t> {
    /// The shape of the unconstrained values of a parameter. Each row stands for one of the
    /// parameter's, unless the constraint is on a whole matrix.
    #[inline(always)]
    pub(super) fn free_shape(self, shape: Shape) -> Result<Shape> {
        match self {
            Self::Fixed(support) if !support.is_elementwise() => joint_free_shape(support, shape),
            _ => Ok(shape),
        }
    }

    /// The support, if it is the same at every state and for every element.
    pub(super) fn fixed_support(self) -> Option<Support> {
        match self {
            Self::Fixed(support) => Some(support),
            Self::Between(limits) | Self::OrderedBetween(limits) => {
                let Limits { low, high } = limits;
                let are_scalars = low.shape().joined(high.shape()) == Shape::Scalar;
                (are_scalars && !limits.vary()).then(|| Support::Between(low.value(), high.value()))
            }
        }
    }

    /// Takes unconstrained values in the shape that [`free_shape`](Self::free_shape) gives.
    #[inline(always)]
    pub(super) fn constrain(self, free: Var<'t>, shape: Shape) -> Constrained<'t> {
        match self {
            Self::Fixed(Support::Real) => Constrained { value: free, ln_jacobian: None },
            Self::Fixed(support) if shape == Shape::Scalar => single(support, free),
            _ => self.constrain_any(free, shape),
        }
    }

    fn constrain_any(self, free: Var<'t>, shape: Shape) -> Constrained<'t> {
        match self {
            Self::Fixed(support) => match self.limits(free.tape()) {
                Some(limits) => between(free, limits),
                None => jointly(support, free, shape),
            },
            Self::Between(limits) => between(free, limits),
            Self::OrderedBetween(limits) => {
                let ordered = jointly(Support::Ordered, free, shape);
                let bounded = between(direction(limits) * ordered.value, limits);
                let ln_jacobian = ordered.ln_jacobian.zip(bounded.ln_jacobian).map(|(a, b)| a + b);
                Constrained { ln_jacobian, ..bounded }
            }
        }
    }

    /// The unconstrained values of a parameter, which has this shape.
    pub(super) fn unconstrain(self, values: &[f64], shape: Shape) -> Result<Vec<f64>> {
        let free_shape = self.free_shape(shape)?;
        let mut free = vec![0.0; free_shape.len()];
        let parts = match self {
            Self::Fixed(_) => free_shape.rows(),
            _ => values.len(),
        };

        for part in 0..parts {
            let support = match self {
                Self::Fixed(support) => support,
                Self::Between(limits) | Self::OrderedBetween(limits) => {
                    Support::Between(element(limits.low, part), element(limits.high, part))
                }
            };
            let (len, free_len) = (values.len() / parts, free.len() / parts);
            let free = &mut free[part * free_len..][..free_len];
            transforms::unconstrain(support, &values[part * len..][..len], free)
                .map_err(|error| located(error, values, part * len))?;
        }

        if let Self::OrderedBetween(limits) = self {
            let ordered = Vec::from_iter(free.iter().map(|u| direction(limits) * u));
            transforms::unconstrain(Support::Ordered, &ordered, &mut free)
                .map_err(|error| located(error, values, 0))?;
        }
        Ok(free)
    }
}

/// Makes an error about a part of the values, from `offset`, one about them all.
fn located(error: Error, values: &[f64], offset: usize) -> Error {
    let Error::InvalidData { name, position, rule, .. } = error else { return error };
    let position = position + offset as u64;
    Error::InvalidData { name, position, value: values[position as usize], rule }
}

fn joint_free_shape(support: Support, shape: Shape) -> Result<Shape> {
    if support.is_matrix() {
        if shape != Shape::Matrix(shape.rows(), shape.rows()) {
            return Err(wrong_shape("its shape", shape, "a square matrix"));
        }
        return Ok(Shape::Vector(transforms::free_len(support, shape.len())?));
    }
    if shape == Shape::Scalar {
        return Err(wrong_shape("its shape", shape, "a vector: use `parameters`, with a length"));
    }
    Ok(Shape::Matrix(shape.rows(), transforms::free_len(support, shape.columns())?))
}

/// The sign of the slope of the map to scalar limits, which falls if only the upper is finite.
fn direction(limits: Limits<'_>) -> f64 {
    if limits.low == f64::NEG_INFINITY && limits.high < f64::INFINITY { -1.0 } else { 1.0 }
}

/// One value between fixed bounds, as most scales are. Its two derivatives are found at once, which
/// costs far less than an operation with a pull-back.
fn single(support: Support, free: Var<'_>) -> Constrained<'_> {
    let mapped = support.constrain_scalar(free.value());
    let (tape, input) = (free.tape(), [free.as_input()]);
    let value = tape.fuse_scalars(&input, |_| (mapped.value, [mapped.derivative]));
    let ln_jacobian =
        tape.fuse_scalars(&input, |_| (mapped.ln_jacobian, [mapped.ln_jacobian_derivative]));
    Constrained { value, ln_jacobian: Some(ln_jacobian) }
}

/// The operations below give the values followed by the log Jacobian, in one vector.
fn separate(both: Var<'_>, shape: Shape) -> Constrained<'_> {
    let len = shape.len();
    Constrained { value: both.view(0, shape), ln_jacobian: Some(both.at(len)) }
}

fn between<'t>(free: Var<'t>, limits: Limits<'t>) -> Constrained<'t> {
    let shape = free.shape();
    let (mut low, mut high) = (limits.low, limits.high);
    if low.shape() != Shape::Scalar || high.shape() != Shape::Scalar {
        (low, high) = (low.broadcast(shape), high.broadcast(shape));
    }

    let value = |[free, lows, highs]: [&[f64]; 3], both: &mut [f64]| {
        let (values, ln_jacobian) = both.split_at_mut(free.len());
        let len = run_len(free, lows);
        for (run, (free, values)) in free.chunks(len).zip(values.chunks_mut(len)).enumerate() {
            let support = Support::Between(lows[run], highs[run]);
            ln_jacobian[0] += constrain_or_reject(support, free, values);
        }
    };
    let both = Shape::Vector(shape.len() + 1);
    separate(free.tape().operation([&free, &low, &high], both, value, pull_back_between), shape)
}

/// How many elements in a row share their limits: all, or one.
#[inline]
fn run_len(free: &[f64], lows: &[f64]) -> usize {
    if lows.len() == 1 { free.len().max(1) } else { 1 }
}

#[inline]
fn constrain_or_reject(support: Support, free: &[f64], values: &mut [f64]) -> f64 {
    transforms::constrain(support, free, values).unwrap_or_else(|_| {
        values.fill(f64::NAN);
        f64::NEG_INFINITY
    })
}

/// A rejected step is never pulled back, so the transforms do not fail here. If they did, the
/// gradient would show it.
fn pull_back_between(step: PullBack<'_>) {
    let (free, lows, highs) = (step.inputs[0], step.inputs[1], step.inputs[2]);
    let (gradient, weight) = step.output_adjoint.split_at_mut(free.len());
    let len = run_len(free, lows);

    for (run, gradient) in gradient.chunks_mut(len).enumerate() {
        let (low, high, range) = (lows[run], highs[run], run * len..(run + 1) * len);
        let values = &step.output[range.clone()];
        if step.index == 0 {
            let (free, results) = (&free[range.clone()], &mut step.input_adjoint[range]);
            let support = Support::Between(low, high);
            transforms::pull_back(support, free, values, gradient, weight[0], results)
                .unwrap_or_else(|_| results.fill(f64::NAN));
        } else {
            let ends = transforms::pull_back_to_bounds(low, high, values, gradient, weight[0]);
            step.input_adjoint[run] = ends.map_or(f64::NAN, |ends| ends[step.index - 1]);
        }
    }
}

/// Constrains each row of the free values as a whole.
fn jointly(support: Support, free: Var<'_>, shape: Shape) -> Constrained<'_> {
    // A pull-back captures nothing, so each support has its own.
    macro_rules! pull_back_for {
        ($($support:ident),+) => {
            match support {
                $(Support::$support => |step| pull_back_jointly(Support::$support, step),)+
                Support::Real
                | Support::Positive
                | Support::Above(_)
                | Support::Below(_)
                | Support::Between(..) => |step| step.input_adjoint.fill(f64::NAN),
            }
        };
    }
    let pull_back: fn(PullBack<'_>) = pull_back_for!(
        Ordered,
        PositiveOrdered,
        Simplex,
        SymmetricSimplex,
        SumToZero,
        Correlation,
        CorrelationCholesky,
        Covariance,
        CovarianceCholesky
    );

    let (rows, free_len) = (free.shape().rows(), free.shape().columns());
    let value = |[free]: [&[f64]; 1], both: &mut [f64]| {
        let (values, ln_jacobian) = both.split_at_mut(shape.len());
        for row in 0..rows {
            let len = shape.len() / rows;
            let (free, values) =
                (&free[row * free_len..][..free_len], &mut values[row * len..][..len]);
            ln_jacobian[0] += constrain_or_reject(support, free, values);
        }
    };
    let both = Shape::Vector(shape.len() + 1);
    separate(free.tape().operation([&free], both, value, pull_back), shape)
}

fn pull_back_jointly(support: Support, step: PullBack<'_>) {
    let (rows, free_len) = (step.shapes[0].rows(), step.shapes[0].columns());
    let (gradient, weight) = step.output_adjoint.split_at_mut(step.output.len() - 1);
    for row in 0..rows {
        let len = gradient.len() / rows;
        let free = &step.inputs[0][row * free_len..][..free_len];
        let values = &step.output[row * len..][..len];
        let results = &mut step.input_adjoint[row * free_len..][..free_len];
        transforms::pull_back(
            support,
            free,
            values,
            &mut gradient[row * len..][..len],
            weight[0],
            results,
        )
        .unwrap_or_else(|_| results.fill(f64::NAN));
    }
}
