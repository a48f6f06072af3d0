//! Puts the elements `theta[1]`, `theta[2]`, … of a variable back into its shape.

use super::position_of;
use buffon_core::ndarray::{ArrayD, ArrayViewD, Axis, IxDyn};
use buffon_core::{Error, Result};

/// One element of a vector or a matrix.
struct Element {
    /// Counted from 1.
    indices: Vec<usize>,
    /// Its position among the names.
    column: usize,
}

/// Replaces the last axis of `values`, which runs over `names`, by the axes of the variable `name`.
pub fn gather(name: &str, names: &[String], values: ArrayViewD<'_, f64>) -> Result<ArrayD<f64>> {
    let last_axis = Axis(values.ndim() - 1);
    let element = |(column, full): (usize, &String)| {
        Some(Element { indices: indices_in(full, name)?, column })
    };
    let mut elements = Vec::from_iter(names.iter().enumerate().filter_map(element));
    if elements.is_empty() || names.iter().any(|known| known == name) {
        let column = position_of(name, names.iter().map(String::as_str))?;
        return Ok(values.index_axis(last_axis, column).to_owned());
    }

    elements.sort_by(|a, b| a.indices.cmp(&b.indices));
    let own_shape = full_shape(&elements).ok_or_else(|| Error::InvalidName {
        name: name.to_owned(),
        problem: "has elements that do not fill a vector or a matrix; ask for them one by one"
            .into(),
    })?;

    let mut gathered = Vec::new();
    for draw in values.lanes(last_axis) {
        gathered.extend(elements.iter().map(|element| draw[element.column]));
    }
    let shape = [&values.shape()[..last_axis.index()], &own_shape].concat();
    Ok(ArrayD::from_shape_vec(IxDyn(&shape), gathered).expect("the elements fill the shape"))
}

/// The indices in `full`, if it names an element of `name`.
fn indices_in(full: &str, name: &str) -> Option<Vec<usize>> {
    let list = full.strip_prefix(name)?.strip_prefix('[')?.strip_suffix(']')?;
    list.split(',').map(|index| index.trim().parse().ok()).collect()
}

/// The shape that sorted elements fill, each of its places once.
fn full_shape(elements: &[Element]) -> Option<Vec<usize>> {
    let shape = &elements.last()?.indices;
    let is_inside = |element: &Element| {
        element.indices.len() == shape.len()
            && element.indices.iter().zip(shape).all(|(index, &len)| (1..=len).contains(index))
    };
    let places = shape.iter().try_fold(1_usize, |product, &len| product.checked_mul(len))?;
    let are_distinct = elements.windows(2).all(|pair| pair[0].indices != pair[1].indices);
    (places == elements.len() && are_distinct && elements.iter().all(is_inside))
        .then(|| shape.clone())
}
