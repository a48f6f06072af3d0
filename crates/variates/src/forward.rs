//! A distribution that is one of several others, as when a parameter reaches a limit.

/// Implements `Distribution`, `Fill` and `Formulas` for a type whose field `form` is an enum with
/// these variants, each of which holds a distribution.
macro_rules! forward_to_form {
    ($type:ty, $value:ty, [$($variant:path),+]) => {
        impl $crate::Distribution<$value> for $type {
            #[inline(always)]
            fn sample<R: $crate::Rng + ?Sized>(&self, rng: &mut R) -> $value {
                match &self.form { $($variant(inner) => inner.sample(rng),)+ }
            }
        }

        impl $crate::Fill<$value> for $type {
            fn fill<R: $crate::Rng + ?Sized>(&self, rng: &mut R, out: &mut [$value]) {
                match &self.form { $($variant(inner) => inner.fill(rng, out),)+ }
            }
        }

        impl $crate::formulas::Formulas for $type {
            type Value = $value;

            #[inline]
            fn ends(&self) -> ($value, $value) {
                match &self.form { $($variant(inner) => inner.ends(),)+ }
            }

            #[inline]
            fn ln_density_inside(&self, x: $value) -> f64 {
                match &self.form { $($variant(inner) => inner.ln_density_inside(x),)+ }
            }

            fn write_ln_densities(&self, values: &[$value], out: &mut [f64]) {
                match &self.form { $($variant(inner) => inner.write_ln_densities(values, out),)+ }
            }

            fn tail(&self, x: $value, side: $crate::formulas::Side) -> f64 {
                match &self.form { $($variant(inner) => inner.tail(x, side),)+ }
            }

            fn point(&self, side: $crate::formulas::Side, probability: f64) -> $value {
                match &self.form { $($variant(inner) => inner.point(side, probability),)+ }
            }

            fn moments(&self) -> $crate::Result<(f64, f64)> {
                match &self.form { $($variant(inner) => inner.moments(),)+ }
            }

            fn ln_far_tail(&self, x: $value, side: $crate::formulas::Side) -> f64 {
                match &self.form { $($variant(inner) => inner.ln_far_tail(x, side),)+ }
            }

            fn compute_mode(&self) -> $value {
                match &self.form { $($variant(inner) => inner.compute_mode(),)+ }
            }

            fn compute_entropy(&self) -> $crate::Result<f64> {
                match &self.form { $($variant(inner) => inner.compute_entropy(),)+ }
            }

            fn compute_skewness(&self) -> $crate::Result<f64> {
                match &self.form { $($variant(inner) => inner.compute_skewness(),)+ }
            }

            fn compute_excess_kurtosis(&self) -> $crate::Result<f64> {
                match &self.form { $($variant(inner) => inner.compute_excess_kurtosis(),)+ }
            }
        }
    };
}

pub(crate) use forward_to_form;
