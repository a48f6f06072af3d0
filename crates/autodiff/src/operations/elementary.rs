//! The functions of core's `math`, element by element.

use super::functions;
use crate::internal::{Fused, Reduction};
use crate::{Operand, Var, math};
use buffon_core::internal::kernel::*;
use std::f64::consts::{LN_2, LN_10};

impl<'t> Var<'t> {
    /// eˣ.
    pub fn exp(self) -> Self {
        let term = |[x]: [f64; 1]| {
            let value = math::exp(x);
            (value, [value])
        };
        self.vectorised(term, |node| {
            dispatch!(simd => node.by_lanes(simd, #[inline(always)] |[x]| {
                let value = exp_lanes(x);
                (value, [value])
            }));
        })
    }

    /// The natural logarithm.
    #[doc(alias = "log")]
    pub fn ln(self) -> Self {
        self.vectorised(
            |[x]| (math::ln(x), [1.0 / x]),
            |node| {
                dispatch!(simd => node.by_lanes(simd, #[inline(always)] |[x]| {
                    (ln_lanes(x), [f64x8::splat(simd, 1.0) / x])
                }));
            },
        )
    }

    /// The square root.
    pub fn sqrt(self) -> Self {
        self.vectorised(
            |[x]| (x.sqrt(), [0.5 / x.sqrt()]),
            |node| {
                dispatch!(simd => node.by_lanes(simd, #[inline(always)] |[x]| {
                    let root = x.sqrt();
                    (root, [f64x8::splat(simd, 0.5) / root])
                }));
            },
        )
    }

    /// x².
    pub fn square(self) -> Self {
        self * self
    }

    /// 1 / x.
    pub fn recip(self) -> Self {
        1.0 / self
    }

    /// xⁿ.
    pub fn powi(self, n: i32) -> Self {
        self.map(|x| {
            let lower = || n.checked_sub(1).map_or(math::powi(x, n) / x, |n| math::powi(x, n));
            (math::powi(x, n), if n == 0 { 0.0 } else { f64::from(n) * lower() })
        })
    }

    /// xʸ.
    #[doc(alias = "pow")]
    pub fn powf(self, exponent: impl Operand<'t>) -> Self {
        self.tape.elementwise([&self, &exponent], |[x, y]| {
            let value = math::powf(x, y);
            // The limits where the formulas give 0·∞.
            let by_base = if y == 0.0 { 0.0 } else { y * math::powf(x, y - 1.0) };
            let by_exponent = if value == 0.0 { 0.0 } else { value * math::ln(x) };
            (value, [by_base, by_exponent])
        })
    }

    /// √(x² + y²), without overflow on the way. Its derivatives at the origin are taken as zero.
    pub fn hypot(self, other: impl Operand<'t>) -> Self {
        self.tape.elementwise([&self, &other], |[x, y]| {
            let length = math::hypot(x, y);
            (length, if length == 0.0 { [0.0, 0.0] } else { [x / length, y / length] })
        })
    }

    /// The angle of the point (x, y), where y is `self`.
    pub fn atan2(self, x: impl Operand<'t>) -> Self {
        self.tape.elementwise([&self, &x], |[y, x]| {
            let length = math::hypot(x, y);
            (math::atan2(y, x), [x / length / length, -y / length / length])
        })
    }

    /// The greater of two, or NaN if either is. In a tie the derivative goes to `self`.
    #[doc(alias("maximum", "fmax"))]
    pub fn max(self, other: impl Operand<'t>) -> Self {
        self.tape.elementwise([&self, &other], |[x, y]| {
            if x >= y || x.is_nan() { (x, [1.0, 0.0]) } else { (y, [0.0, 1.0]) }
        })
    }

    /// The lesser of two, or NaN if either is. In a tie the derivative goes to `self`.
    #[doc(alias("minimum", "fmin"))]
    pub fn min(self, other: impl Operand<'t>) -> Self {
        self.tape.elementwise([&self, &other], |[x, y]| {
            if x <= y || x.is_nan() { (x, [1.0, 0.0]) } else { (y, [0.0, 1.0]) }
        })
    }

    /// A function with a formula for a scalar, and a vector kernel for more.
    #[inline]
    pub(super) fn vectorised(
        self,
        term: impl FnOnce([f64; 1]) -> (f64, [f64; 1]),
        kernel: impl FnMut(&mut Fused<'_, 1>),
    ) -> Self {
        self.tape.fuse(&mut [self.as_input()], Reduction::Each, term, kernel)
    }
}

functions! {
    /// |x|. Its derivative at zero is taken as zero.
    abs = f64::abs, |x, _| if x == 0.0 { 0.0 } else { x.signum() };
    /// 2ˣ.
    exp2 = math::exp2, |_, y| y * LN_2;
    /// eˣ − 1, accurate near zero.
    #[doc(alias = "expm1")]
    exp_m1 = math::exp_m1, |x, _| math::exp(x);
    /// ln(1 + x), accurate near zero.
    #[doc(alias = "log1p")]
    ln_1p = math::ln_1p, |x, _| 1.0 / (1.0 + x);
    /// The logarithm to base 2.
    log2 = math::log2, |x, _| 1.0 / (x * LN_2);
    /// The logarithm to base 10.
    log10 = math::log10, |x, _| 1.0 / (x * LN_10);
    /// The cube root.
    cbrt = math::cbrt, |_, y| 1.0 / (3.0 * y * y);
    /// The sine of an angle in radians.
    sin = math::sin, |x, _| math::cos(x);
    /// The cosine of an angle in radians.
    cos = math::cos, |x, _| -math::sin(x);
    /// The tangent of an angle in radians.
    tan = math::tan, |_, y| 1.0 + y * y;
    /// The inverse sine.
    asin = math::asin, |x, _| 1.0 / ((1.0 - x) * (1.0 + x)).sqrt();
    /// The inverse cosine.
    acos = math::acos, |x, _| -1.0 / ((1.0 - x) * (1.0 + x)).sqrt();
    /// The inverse tangent.
    atan = math::atan, |x, _| 1.0 / (1.0 + x * x);
    /// The hyperbolic sine.
    sinh = math::sinh, |x, _| math::cosh(x);
    /// The hyperbolic cosine.
    cosh = math::cosh, |x, _| math::sinh(x);
    /// The hyperbolic tangent.
    tanh = math::tanh, |x, _| math::powi(1.0 / math::cosh(x), 2);
    /// The inverse hyperbolic sine.
    asinh = math::asinh, |x, _| 1.0 / math::hypot(x, 1.0);
    /// The inverse hyperbolic cosine.
    acosh = math::acosh, |x, _| 1.0 / ((x - 1.0).sqrt() * (x + 1.0).sqrt());
    /// The inverse hyperbolic tangent.
    atanh = math::atanh, |x, _| 1.0 / ((1.0 - x) * (1.0 + x));
}
