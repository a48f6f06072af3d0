//! Every law through the shared battery, at its edges, and with extreme parameters.

mod battery;
mod continuous;
mod discrete;
mod extremes;
