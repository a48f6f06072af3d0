use crate::fails_with;
use buffon_model::DrawTable;
use buffon_model::ndarray::{Array3, ShapeBuilder};

/// Each value spells its chain, draw and column. They are stored by columns.
fn table(names: &[&str]) -> DrawTable {
    let spell = |(chain, draw, column)| (100 * chain + 10 * draw + column) as f64;
    let values = Array3::from_shape_fn((2, 3, names.len()).f(), spell);
    DrawTable::new(names.iter().map(|&name| name.into()).collect(), values).unwrap()
}

#[test]
fn variables_come_in_their_shapes_whatever_the_order_of_their_elements() {
    let draws =
        table(&["S[1,1]", "S[2,1]", "mu", "S[1,2]", "S[2,2]", "mus[1]", "S[1,3]", "S[2,3]"]);
    let matrix = draws.array("S").unwrap();
    assert_eq!(matrix.shape(), [2, 3, 2, 3]);
    assert_eq!(
        [matrix[[1, 2, 1, 0]], matrix[[0, 1, 0, 1]], matrix[[1, 0, 0, 2]]],
        [121.0, 13.0, 106.0]
    );
    assert_eq!(draws.array("mu").unwrap().shape(), [2, 3]);
    assert_eq!(draws.array("mus").unwrap().shape(), [2, 3, 1]);
    assert_eq!(draws.array("S[2,1]").unwrap()[[1, 1]], 111.0);
}

#[test]
fn unknown_and_ragged_variables_are_refused() {
    fails_with(table(&["a"]).array("b"), "is not among a");
    let ragged: [&[&str]; 4] =
        [&["a[2]"], &["a[0]", "a[2]"], &["a[1]", "a[1,2]"], &["a[9999999999,9999999999]"]];
    for names in ragged {
        assert!(table(names).array("a").is_err(), "{names:?}");
    }
    fails_with(DrawTable::new(vec![], Array3::zeros((1, 1, 1))), "number of names");
}
