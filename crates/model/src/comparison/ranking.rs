//! Models of the same data, ranked by their elpd.

use super::elpd::{Elpd, std_error_of_sum};
use super::stacking::stacking_weights;
use crate::internal::{check_names, position_of};
use buffon_core::internal::check;
use buffon_core::{Error, Result, vector};
use std::fmt;

/// Ranks named models of the same observations, in the same order.
///
/// # Errors
/// If there are fewer than two, a name is used twice, their numbers of observations differ, or some
/// were scored by [`loo`](crate::loo) and some by [`waic`](crate::waic).
#[doc(alias("loo_compare", "stacking", "loo_model_weights"))]
pub fn compare(models: &[(&str, &Elpd)]) -> Result<Comparison> {
    check_alike(models)?;
    let mut models = models.to_vec();
    models.sort_by(|(_, a), (_, b)| b.value().total_cmp(&a.value()));

    let pointwise = Vec::from_iter(models.iter().map(|(_, elpd)| elpd.pointwise()));
    let mut ranked = Vec::new();
    for (&(name, elpd), weight) in models.iter().zip(stacking_weights(&pointwise)) {
        let pairs = elpd.pointwise.iter().zip(pointwise[0]);
        let differences = Vec::from_iter(pairs.map(|(own, best)| own - best));
        ranked.push(RankedModel {
            name: name.to_owned(),
            elpd: elpd.clone(),
            difference: vector::sum(&differences),
            difference_std_error: std_error_of_sum(&differences)?,
            weight,
        });
    }
    Ok(Comparison { models: ranked })
}

fn check_alike(models: &[(&str, &Elpd)]) -> Result<()> {
    check::at_least("models", models.len() as u64, 2)?;
    check_names(&Vec::from_iter(models.iter().map(|&(name, _)| name.to_owned())))?;

    let (first_name, first) = models[0];
    for &(name, elpd) in models {
        let (found, expected) = (elpd.pointwise.len(), first.pointwise.len());
        let problem = if found != expected {
            format!(
                "is of a model with {found} observations, but {first_name:?} has {expected}; compare models on the same data"
            )
        } else if elpd.method != first.method {
            format!(
                "is of a model scored by {}, but {first_name:?} by {}; use one method",
                elpd.method, first.method
            )
        } else {
            continue;
        };
        return Err(Error::InvalidName { name: name.to_owned(), problem });
    }
    Ok(())
}

/// The result of [`compare`]. It prints as a table, with each model's warnings.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    models: Vec<RankedModel>,
}

impl Comparison {
    /// The models, best first.
    pub fn models(&self) -> &[RankedModel] {
        &self.models
    }

    /// One model.
    ///
    /// # Errors
    /// If none has this name.
    pub fn model(&self, name: &str) -> Result<&RankedModel> {
        Ok(&self.models[position_of(name, self.models.iter().map(RankedModel::name))?])
    }
}

/// A row of a [`Comparison`].
#[derive(Clone, Debug, PartialEq)]
pub struct RankedModel {
    name: String,
    elpd: Elpd,
    difference: f64,
    difference_std_error: f64,
    weight: f64,
}

impl RankedModel {
    /// The name that it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its own score, with its warnings.
    pub fn elpd(&self) -> &Elpd {
        &self.elpd
    }

    /// Its elpd less the best model's, so zero or negative.
    #[doc(alias = "elpd_diff")]
    pub fn difference(&self) -> f64 {
        self.difference
    }

    /// The standard error of that difference, from the observations' paired differences. It tends
    /// to be too small with few observations, or for models that predict nearly alike.
    #[doc(alias("se_diff", "dse"))]
    pub fn difference_std_error(&self) -> f64 {
        self.difference_std_error
    }

    /// Its stacking weight: its share in the mixture of all the models that predicts best. It is
    /// not the probability that the model is true.
    pub fn weight(&self) -> f64 {
        self.weight
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.models.iter().map(|model| model.name.chars().count()).max().unwrap_or(0);
        write!(f, "{:width$}", "")?;
        for heading in ["elpd", "error", "MC error", "parameters", "difference", "error", "weight"]
        {
            write!(f, " {heading:>10}")?;
        }

        for model in &self.models {
            let elpd = &model.elpd;
            write!(f, "\n{:width$}", model.name)?;
            let own = [
                elpd.value(),
                elpd.std_error(),
                elpd.monte_carlo_error(),
                elpd.effective_parameters(),
            ];
            for value in
                own.into_iter().chain([model.difference, model.difference_std_error, model.weight])
            {
                write!(f, " {value:>10.2}")?;
            }
        }

        for model in &self.models {
            for warning in model.elpd.warnings() {
                write!(f, "\nwarning: for {}, {warning}", model.name)?;
            }
        }
        Ok(())
    }
}
