//! Matrix operations against ndarray and nalgebra, and draws of vectors.

#![expect(clippy::disallowed_methods, reason = "ndarray's product is the peer")]

use crate::distributions::weights;
use crate::race::{Race, repeat};
use crate::row::Rows;
use buffon_core::linalg::{self, Cholesky, LeastSquares, SymmetricEigen};
use buffon_variates::multivariate::{
    Dirichlet, FillRows, Multinomial, MultivariateNormal, UnitBall, UnitSphere,
};
use buffon_variates::ndarray::{Array1, Array2};
use buffon_variates::{DefaultRng, Distribution, Normal};
use nalgebra::{DMatrix, DVector};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand_distr::multi::MultiDistribution;
use std::hint::black_box;

const SIZES: [usize; 4] = [4, 16, 50, 300];
/// The vectors that one call draws.
const DRAWN_ROWS: usize = 200;

fn normals(seed: u64, rows: usize, columns: usize) -> Array2<f64> {
    let mut rng = DefaultRng::new(seed);
    Array2::from_shape_simple_fn((rows, columns), || Normal::standard().sample(&mut rng))
}

fn covariance(size: usize) -> Array2<f64> {
    let data = normals(1, 2 * size, size);
    linalg::product(data.t(), &data).unwrap()
}

fn in_nalgebra(matrix: &Array2<f64>) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |row, column| matrix[[row, column]])
}

pub fn add(rows: &mut Rows) {
    let shapes = SIZES.map(|size| [size; 3]).into_iter().chain([[1000, 20, 20], [30, 1000, 30]]);
    for [height, depth, width] in shapes {
        let factors = (normals(1, height, depth), normals(2, depth, width));
        let race = Race::new(1, repeat(factors.clone(), |(a, b)| linalg::product(&*a, &*b)))
            .against("ndarray", repeat(factors, |(a, b)| a.dot(b)));
        rows.add(format!("product {height}×{depth}×{width}"), race);
    }
    for size in SIZES {
        add_factorisations(rows, size);
    }
    for dimension in [2, 10, 50, 500] {
        add_normal_rows(rows, dimension);
    }
    add_other_vectors(rows);
}

/// nalgebra's factorisations consume their matrix, so it is copied, as ours copy theirs.
fn add_factorisations(rows: &mut Rows, size: usize) {
    let ours = covariance(size);
    let theirs = in_nalgebra(&ours);
    let mut add = |name: &str, race| rows.add(format!("{name} {size}"), race);

    let race = Race::new(1, repeat(ours.clone(), |matrix| Cholesky::new(&*matrix)));
    add(
        "cholesky",
        race.against("nalgebra", repeat(theirs.clone(), |matrix| matrix.clone().cholesky())),
    );
    let race = Race::new(1, repeat(ours.clone(), |matrix| SymmetricEigen::new(&*matrix)));
    add(
        "eigen",
        race.against("nalgebra", repeat(theirs.clone(), |matrix| matrix.clone().symmetric_eigen())),
    );

    let our_system = (Cholesky::new(&ours).unwrap(), Array1::ones(size));
    let their_system = (theirs.cholesky().unwrap(), DVector::from_element(size, 1.0));
    let race = Race::new(1, repeat(our_system.clone(), |(factor, b)| factor.solve(&*b)));
    add(
        "solve",
        race.against("nalgebra", repeat(their_system.clone(), |(factor, b)| factor.solve(b))),
    );
    let race = Race::new(1, repeat(our_system, |(factor, _)| factor.inverse()));
    add("inverse", race.against("nalgebra", repeat(their_system, |(factor, _)| factor.inverse())));

    let observations = 1000;
    let design = normals(3, observations, size);
    let their_data = (in_nalgebra(&design), DVector::from_element(observations, 1.0));
    let our_fit =
        repeat((design, Array1::ones(observations)), |(x, y)| LeastSquares::new(&*x)?.fit(&*y));
    let their_fit = repeat(their_data, move |(x, y)| {
        let factors = x.clone().qr();
        let mut rotated = y.clone();
        factors.q_tr_mul(&mut rotated);
        factors.r().solve_upper_triangular(&rotated.rows(0, size))
    });
    add("least squares 1000 ×", Race::new(1, our_fit).against("nalgebra", their_fit));
}

fn add_normal_rows(rows: &mut Rows, dimension: usize) {
    let mean = Array1::linspace(1.0, 2.0, dimension);
    let covariance = covariance(dimension);
    let normal = MultivariateNormal::new(&mean, &covariance).unwrap();
    let transposed_factor = Cholesky::new(&covariance).unwrap().factor().t().to_owned();
    let of_statrs = statrs::distribution::MultivariateNormal::new(
        mean.to_vec(),
        covariance.iter().copied().collect(),
    )
    .unwrap();

    let ours = repeat((normal.clone(), DefaultRng::new(1)), |(normal, rng)| {
        normal.sample_rows(rng, DRAWN_ROWS)
    });
    let theirs = repeat(SmallRng::seed_from_u64(1), move |rng| {
        let draw = || Distribution::<f64>::sample(&rand_distr::StandardNormal, rng);
        Array2::from_shape_simple_fn((DRAWN_ROWS, dimension), draw).dot(&transposed_factor) + &mean
    });
    let race = Race::new(DRAWN_ROWS as u64, ours).against("ndarray", theirs);
    rows.add(format!("multivariate normal {dimension} rows"), race);

    let ours = repeat((normal, DefaultRng::new(1)), |(normal, rng)| normal.sample(rng));
    let theirs =
        repeat((of_statrs, SmallRng::seed_from_u64(1)), |(normal, rng)| normal.sample(rng));
    rows.add(
        format!("multivariate normal {dimension} sample"),
        Race::new(1, ours).against("statrs", theirs),
    );
}

/// A race in which we fill a buffer with rows, and the peer draws one after another into its own.
fn filling<T: Copy + Default + 'static>(
    ours: impl FillRows<T> + 'static,
    peer: &'static str,
    mut draw: impl FnMut(&mut SmallRng, &mut [T]) + 'static,
) -> Race {
    let dimension = ours.dimension();
    let out = vec![T::default(); dimension * DRAWN_ROWS];
    let ours =
        repeat((ours, DefaultRng::new(1), out.clone()), |(ours, rng, out)| ours.fill(rng, out));
    let theirs = repeat((SmallRng::seed_from_u64(1), out), move |(rng, out)| {
        out.chunks_exact_mut(dimension).for_each(|row| draw(rng, row));
    });
    Race::new(DRAWN_ROWS as u64, ours).against(peer, theirs)
}

fn add_other_vectors(rows: &mut Rows) {
    for (parts, concentration) in [(3, 1.0), (10, 0.3), (50, 2.5)] {
        let concentrations = black_box(vec![concentration; parts]);
        let theirs = rand_distr::multi::Dirichlet::new(&concentrations).unwrap();
        let draw = move |rng: &mut _, row: &mut _| theirs.sample_to_slice(rng, row);
        let race = filling(Dirichlet::new(&concentrations).unwrap(), "rand_distr", draw);
        rows.add(format!("dirichlet {parts} × {concentration}"), race);
    }

    for (classes, trials) in [(3, 1), (6, 20), (20, 1000)] {
        let theirs = statrs::distribution::Multinomial::new(weights(classes), trials).unwrap();
        let draw = move |rng: &mut _, row: &mut [u64]| {
            let counts: DVector<u64> = theirs.sample(rng);
            row.copy_from_slice(counts.as_slice());
        };
        let race = filling(Multinomial::new(trials, &weights(classes)).unwrap(), "statrs", draw);
        rows.add(format!("multinomial {trials} in {classes}"), race);
    }

    fn point<const N: usize>(
        theirs: impl Distribution<[f64; N]>,
    ) -> impl FnMut(&mut SmallRng, &mut [f64]) {
        move |rng, row| row.copy_from_slice(&theirs.sample(rng))
    }
    let peer = "rand_distr";
    rows.add(
        "sphere 2".into(),
        filling(UnitSphere::new(2).unwrap(), peer, point(rand_distr::UnitCircle)),
    );
    rows.add(
        "sphere 3".into(),
        filling(UnitSphere::new(3).unwrap(), peer, point(rand_distr::UnitSphere)),
    );
    rows.add(
        "ball 2".into(),
        filling(UnitBall::new(2).unwrap(), peer, point(rand_distr::UnitDisc)),
    );
    rows.add(
        "ball 3".into(),
        filling(UnitBall::new(3).unwrap(), peer, point(rand_distr::UnitBall)),
    );
}
