//! Finite mixtures, fitted by EM from several starts.
//!
//! `multi_start.rs` runs EM for any [`Family`] of components, from the starts that
//! `kmeans_plus_plus.rs` gives. `normal.rs` and `gamma.rs` are the families.

mod fit;
mod gamma;
mod kmeans_plus_plus;
mod multi_start;
mod normal;
mod weighted_moments;

pub use fit::MixtureFit;
pub use gamma::{GammaComponent, GammaMixture};
pub use normal::{NormalComponent, NormalMixture};

/// For each component, the probability that each observation belongs to it.
type Responsibilities = Vec<Vec<f64>>;

/// A component may own this much less than the whole number of observations that it needs, since
/// responsibilities that should add up to exactly that number can fall just short.
const COUNT_MARGIN: f64 = 0.5;

struct Weighted<C> {
    weight: f64,
    component: C,
}

/// A kind of component, with the data that it is fitted to.
trait Family: Sync {
    type Component: Send;

    /// Columns of numbers in which nearby observations probably share a component.
    fn features(&self) -> &[Vec<f64>];

    /// The component's log density at each observation.
    fn ln_densities(&self, component: &Self::Component) -> Vec<f64>;

    /// The weighted maximum-likelihood components, or `None` if one has collapsed.
    fn fit_components(&self, responsibilities: &Responsibilities) -> Option<Vec<Self::Component>>;

    /// The component as numbers without units, along which EM's steps can be extrapolated.
    fn coordinates(&self, component: &Self::Component) -> Vec<f64>;

    /// The component with these coordinates, if they are valid.
    fn component_at(&self, coordinates: &[f64]) -> Option<Self::Component>;

    /// The log of the data's spread, which is what its units take from each log density.
    fn ln_unit(&self) -> f64;

    /// What components are listed by.
    fn sort_key(component: &Self::Component) -> f64;

    /// The free parameters of this many components, without their weights.
    fn free_parameters(&self, components: usize) -> usize;
}
