//! A value that the fits of all components share, and that is computed when first needed.

use buffon_core::Result;
use std::sync::{Arc, OnceLock};

pub(crate) struct Lazy<'a, T> {
    known: Arc<OnceLock<T>>,
    compute: Arc<dyn Fn() -> Result<T> + Send + Sync + 'a>,
}

impl<'a, T> Lazy<'a, T> {
    pub(crate) fn new(compute: impl Fn() -> Result<T> + Send + Sync + 'a) -> Self {
        Self { known: Arc::default(), compute: Arc::new(compute) }
    }

    /// One that needs no computing.
    pub(crate) fn ready(value: T) -> Self
    where
        T: Clone + Send + Sync + 'a,
    {
        let known = Arc::new(OnceLock::from(value.clone()));
        Self { known, compute: Arc::new(move || Ok(value.clone())) }
    }

    pub(crate) fn if_known(&self) -> Option<&T> {
        self.known.get()
    }

    pub(crate) fn get(&self) -> Result<&T> {
        if let Some(known) = self.if_known() {
            return Ok(known);
        }
        // Computed outside the cell, since rayon may re-enter this method while it waits.
        let found = (self.compute)()?;
        Ok(self.known.get_or_init(|| found))
    }
}

impl<T> Clone for Lazy<'_, T> {
    fn clone(&self) -> Self {
        Self { known: self.known.clone(), compute: self.compute.clone() }
    }
}
