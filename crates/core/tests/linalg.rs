//! Factorisations against known answers and their defining identities. With the `lapack` feature,
//! LAPACK's face the same tests, and must agree with the default ones.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use buffon_core::linalg::row_matrix::{RowMatrix, solve_riccati};
use buffon_core::linalg::*;
use buffon_core::ndarray::{Array2, ArrayView2, array, s};
use buffon_core::{Error, Result, math};
use buffon_testkit::reference_rng;
use rand::RngExt;

type Maker<T> = fn(&Array2<f64>) -> Result<T>;

macro_rules! makers {
    ($type:ident) => {
        vec![
            (|matrix| $type::new(matrix)) as Maker<$type>,
            #[cfg(feature = "lapack")]
            |matrix| $type::lapack(matrix),
        ]
    };
}

fn random(rows: usize, columns: usize) -> Array2<f64> {
    let mut rng = reference_rng((1000 * rows + columns) as u64);
    Array2::from_shape_simple_fn((rows, columns), || rng.random_range(-1.0..1.0))
}

/// abᵀ.
fn times_transposed(a: ArrayView2<'_, f64>, b: ArrayView2<'_, f64>) -> Array2<f64> {
    Array2::from_shape_fn((a.nrows(), b.nrows()), |(i, j)| (&a.row(i) * &b.row(j)).sum())
}

fn gram(size: usize, rank: usize) -> Array2<f64> {
    times_transposed(random(size, rank).view(), random(size, rank).view())
}

#[track_caller]
fn assert_close<'a>(
    a: impl IntoIterator<Item = &'a f64>,
    b: impl IntoIterator<Item = &'a f64>,
    tolerance: f64,
) {
    let (a, b): (Vec<f64>, Vec<f64>) =
        (a.into_iter().copied().collect(), b.into_iter().copied().collect());
    assert_abs_diff_eq!(a[..], b[..], epsilon = tolerance);
}

/// By hand: its determinant is ½, its eigenvalues are ½, ½ and 2, and its Cholesky factor has the
/// rows (1), (−½, √¾) and (½, −1/√12, √⅔).
fn textbook() -> Array2<f64> {
    array![[1.0, -0.5, 0.5], [-0.5, 1.0, -0.5], [0.5, -0.5, 1.0]]
}

#[test]
fn cholesky_of_definite_matrices() -> Result<()> {
    for make in makers!(Cholesky) {
        let known = make(&textbook())?;
        assert_close(
            known.factor(),
            &[1.0, 0.0, 0.0, -0.5, 0.866025, 0.0, 0.5, -0.288675, 0.816497],
            1e-6,
        );
        assert_relative_eq!(known.ln_det(), math::ln(0.5), max_relative = 1e-14);
        for size in [1, 2, 7, 70] {
            let matrix = gram(size, size + 20);
            let cholesky = make(&matrix)?;
            assert_eq!(cholesky.rank(), size);
            assert_close(cholesky.factor(), Cholesky::new(&matrix)?.factor(), 1e-12);
            assert_close(&times_transposed(cholesky.factor(), cholesky.factor()), &matrix, 1e-12);
            assert_close(
                &times_transposed(cholesky.inverse()?.view(), matrix.view()),
                &Array2::eye(size),
                1e-11,
            );
            assert_close(&cholesky.solve(matrix.row(0))?, Array2::eye(size).row(0), 1e-11);
            assert_close(&cholesky.whiten(matrix.row(0))?, cholesky.factor().row(0), 1e-11);
        }
    }
    Ok(())
}

#[test]
fn cholesky_finds_the_rank_whatever_the_units() -> Result<()> {
    for make in makers!(Cholesky) {
        for (size, rank) in (2..25).flat_map(|size| [(size, 1), (size, size / 2), (size, size - 1)])
        {
            let unit = |i: usize| math::powi(10.0, (i as i32 % 5 - 2) * 60);
            let units = Array2::from_shape_fn((size, size), |(i, j)| unit(i) * unit(j));
            let cholesky = make(&(gram(size, rank) * &units))?;
            assert_eq!((cholesky.rank(), cholesky.ln_det()), (rank, f64::NEG_INFINITY));
            assert_close(
                &(times_transposed(cholesky.factor(), cholesky.factor()) / &units),
                &gram(size, rank),
                1e-12,
            );
            assert!(matches!(cholesky.inverse(), Err(Error::Singular { .. })));
        }
        assert_eq!(make(&Array2::zeros((3, 3)))?.rank(), 0);
        assert_eq!(make(&array![[2.0, 1e-17], [0.0, -1e-17]])?.rank(), 1);
        assert_eq!(make(&array![[1.0, 1.0 - 1e-12], [1.0 - 1e-12, 1.0]])?.rank(), 2);
    }
    Ok(())
}

#[test]
fn bad_matrices_are_named() {
    for make in makers!(Cholesky) {
        let message = |matrix| make(&matrix).unwrap_err().to_string();
        let indefinite = [
            array![[1.0, 0.7, 0.3], [0.7, 1.0, -0.5], [0.3, -0.5, 1.0]],
            array![[0.0, 1.0], [1.0, 0.0]],
            array![[1e-300, 1e300], [1e300, 1e-300]],
            array![[-1.0]],
        ];
        for matrix in indefinite {
            assert!(message(matrix).starts_with("the matrix is indefinite"));
        }
        assert!(
            message(array![[1.0, 0.2], [0.3, 1.0]])
                .starts_with("matrix[0, 1] is 0.2, but must be equal")
        );
        assert_eq!(
            message(array![[1.0, 0.0], [f64::NAN, 1.0]]),
            "matrix[1, 0] is NaN, but must be finite"
        );
        assert!(message(Array2::zeros((2, 3))).contains("square"));
        assert!(message(Array2::zeros((0, 0))).starts_with("too few rows"));
        assert!(make(&array![[1.0, 0.1 + 0.2], [0.3, 1.0]]).is_ok());
    }
    let huge = array![[1.0]];
    let refused = Cholesky::new(huge.broadcast((1_000_000, 1_000_000)).unwrap());
    assert!(matches!(refused, Err(Error::TooMany { .. })));
}

#[test]
fn eigenvectors_are_orthonormal_and_rebuild_the_matrix() -> Result<()> {
    let tridiagonal = |(i, j): (usize, usize)| match i.abs_diff(j) {
        0 => (i as f64 - 10.0).abs(),
        distance => f64::from(distance == 1),
    };
    let matrices = [
        textbook(),
        array![[-3.0]],
        array![[0.0, 1.0], [1.0, 0.0]],
        Array2::zeros((4, 4)),
        Array2::ones((9, 9)),
        Array2::from_shape_fn((21, 21), tridiagonal),
        Array2::from_shape_fn((14, 14), |(i, j)| 1.0 / (i + j + 1) as f64),
        Array2::from_shape_fn((12, 12), |(i, j)| math::powi(1e-20, (i + j) as i32)),
        gram(40, 5),
        random(90, 90) + random(90, 90).t(),
    ];
    for make in makers!(SymmetricEigen) {
        assert_close(make(&textbook())?.values(), &[0.5, 0.5, 2.0], 1e-15);
        for (matrix, scale) in
            matrices.iter().flat_map(|matrix| [1.0, 1e300, 1e-300].map(|scale| (matrix, scale)))
        {
            let eigen = make(&(matrix * scale))?;
            let (values, vectors) = (&eigen.values() / scale, eigen.vectors());
            assert!(values.iter().is_sorted());
            assert_close(&values, SymmetricEigen::new(matrix)?.values(), 1e-12);
            assert_close(&times_transposed(vectors, vectors), &Array2::eye(values.len()), 1e-13);
            assert_close(&times_transposed((&vectors * &values).view(), vectors), matrix, 1e-12);
        }
    }
    Ok(())
}

#[test]
fn least_squares_matches_a_line_worked_by_hand() -> Result<()> {
    // Sxx = 10 and Sxy = 8; the residuals' squares sum to 3.6 on 3 degrees of freedom.
    let design = array![[1.0, 1.0], [1.0, 2.0], [1.0, 3.0], [1.0, 4.0], [1.0, 5.0]];
    for make in makers!(LeastSquares) {
        let fit = make(&design)?.fit(&[1.0, 3.0, 2.0, 5.0, 4.0])?;
        assert_close(fit.coefficients(), &[0.6, 0.8], 1e-14);
        assert_close(make(&design)?.pseudo_inverse().row(1), &[-0.2, -0.1, 0.0, 0.1, 0.2], 1e-15);
        assert_close(fit.residuals(), &[-0.4, 0.8, -1.0, 1.2, -0.6], 1e-14);
        assert_close(fit.covariance()?, &[1.32, -0.36, -0.36, 0.12], 1e-14);
        assert_close(&fit.std_errors()?, &[1.32_f64.sqrt(), 0.12_f64.sqrt()], 1e-14);
    }
    Ok(())
}

#[test]
fn least_squares_survives_bad_conditioning_and_names_dependent_columns() -> Result<()> {
    // NIST's Wampler1: every certified coefficient is 1.
    let powers = Array2::from_shape_fn((21, 6), |(x, power)| math::powi(x as f64, power as i32));
    let response = powers.sum_axis(buffon_core::ndarray::Axis(1));
    for make in makers!(LeastSquares) {
        assert_close(make(&powers)?.fit(&response)?.coefficients(), &[1.0; 6], 1e-8);

        let (mut design, response) = (random(300, 40), random(1, 300));
        let fit = make(&design)?.fit(response.row(0))?;
        assert_close(
            fit.coefficients(),
            LeastSquares::new(&design)?.fit(response.row(0))?.coefficients(),
            1e-13,
        );
        let residuals = fit.residuals().insert_axis(buffon_core::ndarray::Axis(0));
        assert_close(&times_transposed(design.t(), residuals), &[0.0; 40], 1e-12);

        let combination = &design.column(3) * 2.0 - design.column(5);
        design.column_mut(17).assign(&combination);
        assert_eq!(make(&design), Err(Error::Singular { column: 17 }));
        assert!(matches!(make(&random(2, 3)), Err(Error::TooFew { .. })));
        let exact = make(&powers.slice(s![..2, ..2]).to_owned())?;
        assert!(exact.fit(&[1.0, 2.0])?.std_errors().is_err() && exact.fit(&[1.0]).is_err());
    }
    Ok(())
}

#[cfg(feature = "lapack")]
#[test]
fn singular_values_agree_with_the_default_eigenvalues() -> Result<()> {
    for matrix in [random(30, 7), random(7, 30)] {
        let svd = Svd::lapack(&matrix)?;
        assert_close(
            &times_transposed((&svd.left_vectors() * &svd.values()).view(), svd.right_vectors()),
            &matrix,
            1e-13,
        );
        let eigen = SymmetricEigen::new(&times_transposed(matrix.view(), matrix.view()))?;
        assert_close(
            &svd.values().mapv(|value| value * value),
            eigen.values().iter().rev().take(7),
            1e-12,
        );
    }
    Ok(())
}

fn to_row_matrix(matrix: &Array2<f64>) -> RowMatrix {
    RowMatrix::new(matrix.nrows(), matrix.ncols(), matrix.iter().copied().collect())
}

#[test]
fn row_matrix_products_match_those_worked_by_hand() {
    let a = to_row_matrix(&array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    let gram = to_row_matrix(&array![[14.0, 32.0], [32.0, 77.0]]);

    assert_eq!(a.transposed(), to_row_matrix(&array![[1.0, 4.0], [2.0, 5.0], [3.0, 6.0]]));
    assert_eq!(a.select_columns(&[2, 0]), to_row_matrix(&array![[3.0, 1.0], [6.0, 4.0]]));
    assert_eq!(a.times_vector(&[1.0, 0.0, -1.0]), [-2.0, -2.0]);
    assert_eq!(a.times_transposed(&a), gram);
    assert_eq!(a.times(&a.transposed()), gram);
    assert_eq!(a.ridged_gram(0.5, 1.0), to_row_matrix(&array![[8.0, 16.0], [16.0, 39.5]]));
    assert_eq!(a.sum_of_squares(), 91.0);
}

#[test]
fn an_orthonormal_basis_spans_its_vectors_and_skips_dependent_ones() {
    let vectors = to_row_matrix(&gram(40, 5));
    let basis = RowMatrix::orthonormal_basis(40, vectors.rows());
    assert_close(basis.times_transposed(&basis).rows().flatten(), &Array2::eye(5), 1e-14);
    let projected = vectors.times_transposed(&basis).times(&basis);
    assert_close(projected.rows().flatten(), vectors.rows().flatten(), 1e-11);

    let empty = RowMatrix::orthonormal_basis(2, [&[0.0, 0.0][..]].into_iter());
    assert_eq!((empty.nrows(), empty.ncols()), (0, 2));
    assert!(empty.times_transposed(&empty).eigenpairs().is_err());
}

#[test]
fn eigenpairs_read_only_the_lower_triangle() -> Result<()> {
    // [[2, 1], [1, 2]] has the eigenvalue 3 along (1, 1), and 1 across it.
    let pairs = to_row_matrix(&array![[2.0, 99.0], [1.0, 2.0]]).eigenpairs()?;
    assert_close(&pairs.values, &[1.0, 3.0], 1e-15);
    assert_close(pairs.vectors.row(1), &[0.5_f64.sqrt(); 2], 1e-15);
    Ok(())
}

#[test]
fn the_riccati_solution_is_definite_and_solves_its_equation() -> Result<()> {
    for size in [1, 2, 35] {
        let g = to_row_matrix(&gram(size, size + 20));
        let x = to_row_matrix(&gram(size, size + 30));
        let solution = solve_riccati(&g, &x, 1e-10)?;
        assert!(solution.eigenpairs()?.values[0] > 0.0);
        assert_close(
            solution.times(&g).times(&solution).rows().flatten(),
            x.rows().flatten(),
            1e-10,
        );
    }
    Ok(())
}

#[test]
fn a_product_is_summed_in_order_at_every_shape_and_layout() -> Result<()> {
    let sizes = [0, 1, 5, 6, 8, 9, 17, 24, 25, 49, 100];
    for (height, width) in sizes.into_iter().flat_map(|height| sizes.map(|width| (height, width))) {
        for depth in [0, 1, 7, 40] {
            let a = random(height, depth);
            let b = random(depth, width);
            let entry =
                |(i, j)| (0..depth).fold(0.0, |sum, k| libm::fma(a[[i, k]], b[[k, j]], sum));
            let expected = Array2::from_shape_fn((height, width), entry);

            assert_eq!(product(&a, &b)?, expected);
            assert_eq!(product(b.t(), a.t())?, expected.t());
            let reversed = product(a.slice(s![..;-1, ..]), b.slice(s![.., ..;2]))?;
            assert_eq!(reversed, expected.slice(s![..;-1, ..;2]));
        }
    }

    assert!(matches!(product(&random(2, 3), &random(2, 3)), Err(Error::SizeMismatch { .. })));
    let (tall, wide) = (random(100_000, 1), random(1, 100_000));
    assert!(matches!(product(&tall, &wide), Err(Error::TooMany { .. })));
    Ok(())
}

#[test]
fn factors_and_inverses_hold_across_the_edges_of_panels() -> Result<()> {
    for size in [8, 9, 32, 33, 47, 48, 49, 73, 130] {
        let matrix = gram(size, 2 * size);
        let cholesky = Cholesky::new(&matrix)?;
        let factor = cholesky.factor();
        assert_close(&times_transposed(factor, factor), &matrix, 1e-12);
        assert!(factor.indexed_iter().all(|((row, column), &entry)| column <= row || entry == 0.0));

        let inverse = cholesky.inverse()?;
        assert_close(&times_transposed(inverse.view(), matrix.view()), &Array2::eye(size), 1e-12);
        assert_eq!(inverse, inverse.t());
        assert_eq!(Cholesky::new(&gram(size, size - 3))?.rank(), size - 3);
    }
    Ok(())
}

#[test]
fn factorisations_take_any_layout() {
    use buffon_testkit::ignores_layout;

    let matrix = array![[2.0, 0.5, 0.1], [0.5, 1.0, -0.3], [0.1, -0.3, 3.0]];
    let design = array![[1.0, 0.5], [1.0, 2.0], [1.0, -3.0]];
    let vector = array![1.0, 2.0, 5.0];
    ignores_layout(&matrix, |matrix| {
        let factor = Cholesky::new(matrix).unwrap().factor().to_owned();
        (factor, SymmetricEigen::new(matrix).unwrap().vectors().to_owned())
    });
    ignores_layout(&design, |design| {
        LeastSquares::new(design).unwrap().fit(&vector).unwrap().coefficients().to_owned()
    });
    ignores_layout(&vector, |vector| {
        let fit = LeastSquares::new(&design).unwrap().fit(vector).unwrap();
        (Cholesky::new(&matrix).unwrap().solve(vector).unwrap(), fit.residuals().to_owned())
    });
}
