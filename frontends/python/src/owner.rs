//! The model to which an expression belongs.

use std::sync::{Arc, PoisonError, RwLock};

use pyo3::prelude::*;

use crate::refuse;

/// The model whose variables occur, if any do, as the names of its variables. A variable is only an
/// index, so in another model it would silently be another variable.
#[derive(Clone, Default)]
pub struct Owner(Option<Arc<RwLock<Vec<String>>>>);

impl Owner {
    pub fn new_model(names: Vec<String>) -> Self {
        Self(Some(Arc::new(RwLock::new(names))))
    }

    pub fn declare(&self, name: String) {
        if let Some(names) = &self.0 {
            names
                .write()
                .unwrap_or_else(PoisonError::into_inner)
                .push(name);
        }
    }

    pub fn with_names<T>(&self, read: impl FnOnce(&[String]) -> T) -> T {
        match &self.0 {
            Some(names) => read(&names.read().unwrap_or_else(PoisonError::into_inner)),
            None => read(&[]),
        }
    }

    pub fn join(&self, other: &Self) -> PyResult<Self> {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) if !Arc::ptr_eq(a, b) => {
                Err(refuse("a variable belongs to another model"))
            }
            (Some(_), _) => Ok(self.clone()),
            (None, _) => Ok(other.clone()),
        }
    }
}
