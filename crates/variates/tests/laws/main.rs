//! Every distribution through the shared battery, at its edges, and with extreme parameters.

mod battery;
mod compose;
mod continuous;
mod custom;
mod discrete;
mod extremes;
mod from_density;
mod goodness_of_fit;
mod layouts;
mod matrices;
mod multivariate;
mod named;
mod population;
mod short_fills;
mod slices;
mod special_cases;
mod summaries;
mod textbook;
mod ties;
