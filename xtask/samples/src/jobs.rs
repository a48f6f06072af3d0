//! Every kind of job that an executor saves.

use crate::Maths;
use buffon_core::executor::{Block, Blocks};
use buffon_core::ndarray::Array2;
use buffon_core::{Estimate, Executor, Moments, Result, Warning, vector};
use buffon_mcmc::{Chains, Nuts};
use buffon_montecarlo::quasi::Sequence;
use buffon_montecarlo::study::{Alternative, Study};
use buffon_montecarlo::{Abc, Domain, MonteCarlo, Multilevel, Proportion, Strata};
use buffon_processes::functional::at_end;
use buffon_processes::{GeometricBrownian, Grid, PathEnsemble, Paths, Sde};
use buffon_resampling::{
    BlockScheme, Bootstrap, BootstrapFit, Interval, Jackknife, Multiplier, Permutation,
    PermutationTest, RegressionBootstrap, stat,
};
use buffon_variates::{DefaultRng, Rng, Seed, Uniform};
use std::ops::ControlFlow;

/// What a job found.
#[derive(Debug)]
pub struct Answer {
    /// Its main figure.
    pub value: f64,
    /// The Monte Carlo error of that figure.
    pub error: f64,
    /// The replicates in the order drawn, if the job keeps them.
    pub replicates: Vec<f64>,
    /// Its warnings, or `None` if its result has no room for any.
    pub warnings: Option<Vec<Warning>>,
}

impl Answer {
    /// A hash of the value and the replicates.
    pub fn digest(&self) -> String {
        crate::digest(self.replicates.iter().copied().chain([self.value]))
    }

    fn of_estimate(estimate: &Estimate) -> Self {
        Self::of_value(estimate.value(), estimate.std_error(), estimate.warnings())
    }

    fn of_proportion(share: &Proportion) -> Self {
        Self::of_value(share.value(), share.std_error(), share.warnings())
    }

    fn of_value(value: f64, error: f64, warnings: &[Warning]) -> Self {
        Self { value, error, replicates: Vec::new(), warnings: Some(warnings.to_vec()) }
    }

    fn of_replicates(replicates: &[f64], warnings: Option<&[Warning]>) -> Result<Self> {
        // Plain sums keep these figures apart from the library's own arithmetic.
        let value = replicates.iter().sum::<f64>() / replicates.len() as f64;
        Ok(Self {
            value,
            error: Moments::of(replicates)?.std_error()?,
            replicates: replicates.to_vec(),
            warnings: warnings.map(<[_]>::to_vec),
        })
    }

    fn of_fit(fit: &BootstrapFit<'_>) -> Result<Self> {
        Self::of_replicates(fit.replicates(), Some(fit.warnings()))
    }

    fn of_test(test: &PermutationTest) -> Result<Self> {
        Self::of_replicates(test.replicates(), Some(test.warnings()))
    }
}

/// A program that runs one method on the executor that it is given.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// The name of its samples.
    pub name: &'static str,
    /// Runs it.
    pub run: fn(Executor, Maths) -> Result<Answer>,
}

/// All the jobs.
pub fn all() -> Vec<Job> {
    [means(), integrals(), studies(), bootstraps(), other_resampling(), paths(), others()].concat()
}

fn job(name: &'static str, run: fn(Executor, Maths) -> Result<Answer>) -> Job {
    Job { name, run }
}

fn monte_carlo(executor: Executor) -> MonteCarlo {
    MonteCarlo::new(1).draws(1500).executor(executor)
}

fn means() -> Vec<Job> {
    vec![
        job("mean", |executor, maths| {
            Ok(Answer::of_estimate(&monte_carlo(executor).mean(|rng| maths.normal(rng))?))
        }),
        job("mean-to-target", |executor, maths| {
            let run = MonteCarlo::new(2).until_std_error(0.01).executor(executor);
            let mean = run.mean_batched(|rng, values| values.fill_with(|| maths.normal(rng)))?;
            Ok(Answer::of_estimate(&mean))
        }),
        job("running-mean", |executor, maths| {
            let means = monte_carlo(executor).running_mean(|rng| maths.normal(rng))?;
            Ok(Answer::of_estimate(&means[means.len() - 1]))
        }),
        job("vector-mean", |executor, maths| {
            let means =
                monte_carlo(executor).means(2, |rng, out| out.fill_with(|| maths.normal(rng)))?;
            Ok(Answer::of_estimate(&means.estimates()[1]))
        }),
        job("probability", |executor, maths| {
            let share = monte_carlo(executor).probability(|rng| maths.normal(rng) > 1.0)?;
            Ok(Answer::of_proportion(&share))
        }),
        job("hit-or-miss", |executor, maths| {
            let area =
                monte_carlo(executor).hit_or_miss(&Uniform::standard(), 3.0, |x| maths.exp(x))?;
            Ok(Answer::of_proportion(&area))
        }),
        job("quantile", |executor, maths| {
            let quantile = monte_carlo(executor).quantile(0.9, |rng| maths.normal(rng))?;
            Ok(Answer::of_value(quantile.value(), quantile.std_error(), quantile.warnings()))
        }),
        job("multilevel", |executor, maths| {
            let fit = Multilevel::new(0.03, 3).executor(executor).run(|level, rng| {
                let z = maths.normal(rng);
                let bias = 1.0 / (1_u64 << (2 * level)) as f64;
                [z * z * (1.0 + bias), z * z * (1.0 + 4.0 * bias)]
            })?;
            Ok(Answer::of_estimate(fit.estimate()))
        }),
    ]
}

fn integrals() -> Vec<Job> {
    vec![
        job("integral-with-control", |executor, maths| {
            let integral = monte_carlo(executor).over(Domain::range(0.0, 1.0)).antithetic();
            let fit =
                integral.control(1.0 / 3.0, |x| x[0] * x[0]).integrate(|x| maths.exp(x[0]))?;
            Ok(Answer::of_estimate(fit.estimate()))
        }),
        job("integral-in-stages", |executor, maths| {
            let run = MonteCarlo::new(4).until_std_error(0.05).executor(executor);
            let integral =
                run.over(Domain::range(0.0, 4.0)).stratified(Strata::equal(3).two_stage());
            Ok(Answer::of_estimate(integral.integrate(|x| maths.exp(x[0]))?.estimate()))
        }),
        job("integral-quasi", |executor, maths| {
            let square = Domain::range(0.0, 1.0).repeat(2);
            let integral = monte_carlo(executor).over(square).quasi(Sequence::Sobol);
            Ok(Answer::of_estimate(integral.integrate(|x| maths.exp(x[0] * x[1]))?.estimate()))
        }),
        job("stratified-mean", |executor, maths| {
            let draw = |stratum, rng: &mut DefaultRng| stratum as f64 + maths.normal(rng);
            let fit = monte_carlo(executor).stratified_mean(&Strata::equal(3), draw)?;
            Ok(Answer::of_estimate(fit.estimate()))
        }),
    ]
}

fn study(executor: Executor) -> Study {
    Study::new(5).replicates(300).executor(executor)
}

fn studies() -> Vec<Job> {
    vec![
        job("study-estimator", |executor, maths| {
            let estimate = |scale: &f64, rng: &mut DefaultRng| scale * maths.normal(rng);
            let curve = study(executor).estimator(&[1.0, 2.0], |_| 0.0, estimate)?;
            Ok(Answer::of_estimate(curve.points()[1].bias()))
        }),
        job("study-coverage", |executor, maths| {
            let interval = |reach: &f64, rng: &mut DefaultRng| {
                let centre = maths.normal(rng);
                (centre - reach, centre + reach)
            };
            let curve = study(executor).coverage(&[1.0], |_| 0.0, interval)?;
            Ok(Answer::of_proportion(curve.points()[0].covered()))
        }),
        job("study-power", |executor, maths| {
            let curve =
                study(executor).power(&[0.5], |shift, rng| shift + maths.normal(rng) > 1.0)?;
            Ok(Answer::of_proportion(&curve.points()[0]))
        }),
        job("study-test", |executor, maths| {
            let test = study(executor).test(1.0, Alternative::Greater, |rng| maths.normal(rng))?;
            Ok(Answer::of_proportion(test.tail()))
        }),
        job("abc", |executor, maths| {
            let abc = Abc::new(&[1.0], 6).draws(4000).executor(executor);
            let fit =
                abc.run(|rng| [maths.normal(rng)], |mean, rng| [mean[0] + maths.normal(rng)])?;
            Ok(Answer::of_estimate(&fit.means()[0]))
        }),
    ]
}

/// The hours between failures of an aircraft's air conditioning, as in `examples/data`.
const HOURS: [f64; 12] = [3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0, 98.0, 100.0, 130.0, 230.0, 487.0];
const GROUPS: [u8; 12] = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3];

fn bootstrap<'a>(executor: Executor) -> Bootstrap<'a, [f64]> {
    Bootstrap::new(&HOURS, 7).replicates(200).executor(executor)
}

fn mean(maths: Maths) -> impl Fn(&[f64]) -> f64 {
    move |sample| maths.rounded(sample.iter().sum::<f64>() / sample.len() as f64)
}

fn line() -> Array2<f64> {
    Array2::from_shape_fn((HOURS.len(), 2), |(row, column)| (row * column + 1) as f64)
}

fn regression(executor: Executor, multiplier: Option<Multiplier>) -> Result<Answer> {
    let design = line();
    let run = RegressionBootstrap::new(&design, &HOURS, 8).replicates(100).executor(executor);
    let fit = match multiplier {
        Some(multiplier) => run.wild(multiplier)?,
        None => run.residual()?,
    };
    Answer::of_fit(&fit[1])
}

fn bootstraps() -> Vec<Job> {
    vec![
        job("bootstrap-median", |executor, _| {
            Answer::of_fit(&bootstrap(executor).run(stat::Median)?)
        }),
        job("bootstrap-bca", |executor, maths| {
            let fit = bootstrap(executor).run(mean(maths))?;
            // A cancelled run has no jackknife, and so no interval.
            let interval = fit.interval(Interval::Bca, 0.9).ok();
            let warnings = interval.as_ref().map_or(fit.warnings(), |interval| interval.warnings());
            Answer::of_replicates(fit.replicates(), Some(warnings))
        }),
        job("bootstrap-to-target", |executor, maths| {
            let run = bootstrap(executor).replicates(5000);
            Answer::of_fit(
                &run.until_interval_error(Interval::Percentile, 0.9, 5.0).run(mean(maths))?,
            )
        }),
        job("bootstrap-with-nan", |executor, maths| {
            // The root of a negative number is a NaN whose sign depends on the CPU.
            let root = move |sample: &[f64]| (mean(maths)(sample) - 90.0).sqrt();
            Answer::of_fit(&bootstrap(executor).run(root)?)
        }),
        job("bootstrap-rows", |executor, maths| {
            let run = Bootstrap::rows(&HOURS, 7).replicates(200).executor(executor);
            Answer::of_fit(&run.run(mean(maths))?)
        }),
        job("bootstrap-samples", |executor, _| {
            let run = Bootstrap::samples(HOURS.chunks(6), 7).replicates(200).executor(executor);
            Answer::of_fit(&run.run(stat::Difference(stat::Mean))?)
        }),
        job("bootstrap-strata", |executor, maths| {
            Answer::of_fit(&bootstrap(executor).strata(&GROUPS).run(mean(maths))?)
        }),
        job("bootstrap-clusters", |executor, maths| {
            Answer::of_fit(&bootstrap(executor).clusters(&GROUPS).run(mean(maths))?)
        }),
        job("bootstrap-blocks", |executor, maths| {
            Answer::of_fit(
                &bootstrap(executor).blocks(BlockScheme::Stationary, 2.5).run(mean(maths))?,
            )
        }),
        job("bootstrap-m-out-of-n", |executor, maths| {
            Answer::of_fit(&bootstrap(executor).m_out_of_n(5, 0.0).run(mean(maths))?)
        }),
        job("bootstrap-exact", |executor, maths| {
            let run = Bootstrap::new(&HOURS[..5], 7).exact().executor(executor);
            Answer::of_fit(&run.run(mean(maths))?)
        }),
        job("bootstrap-parametric", |executor, maths| {
            let simulate = move |rng: &mut DefaultRng, sample: &mut [f64]| {
                sample.fill_with(|| maths.normal(rng));
            };
            Answer::of_fit(&bootstrap(executor).parametric(simulate).run(stat::Mean)?)
        }),
        job("bootstrap-studentized", |executor, maths| {
            Answer::of_fit(&bootstrap(executor).run_studentized(mean(maths), stat::StdError)?)
        }),
        job("bootstrap-nested", |executor, maths| {
            Answer::of_fit(&bootstrap(executor).run_nested(mean(maths), 5)?)
        }),
        job("bootstrap-bayesian", |executor, maths| {
            let weighted_mean =
                |rows: &[f64], weights: &[f64]| maths.rounded(vector::dot(rows, weights));
            Answer::of_fit(&bootstrap(executor).run_bayesian(weighted_mean)?)
        }),
        job("bootstrap-residual", |executor, _| regression(executor, None)),
        job("bootstrap-wild", |executor, _| regression(executor, Some(Multiplier::Normal))),
        job("bootstrap-wild-clusters", |executor, _| {
            let design = line();
            let run =
                RegressionBootstrap::new(&design, &HOURS, 8).replicates(100).executor(executor);
            Answer::of_fit(&run.wild_clusters(&GROUPS, Multiplier::Webb).fit()?[1])
        }),
        job("wild-cluster-test", |executor, _| {
            let design = line();
            let run =
                RegressionBootstrap::new(&design, &HOURS, 8).replicates(100).executor(executor);
            let clustered = run.wild_clusters(&GROUPS, Multiplier::Webb);
            Answer::of_test(&clustered.test(1, 0.0, Alternative::TwoSided)?)
        }),
    ]
}

fn other_resampling() -> Vec<Job> {
    vec![
        job("jackknife", |executor, maths| {
            // The values add the statistic of all the data to saved shifts. That statistic is no
            // saved work, and is computed anew by each run, so here its digits stay the same.
            let statistic = move |sample: &[f64]| {
                let is_whole = sample.len() == HOURS.len();
                mean(if is_whole { Maths::Current } else { maths })(sample)
            };
            let fit = Jackknife::new(&HOURS).executor(executor).run(statistic)?;
            Answer::of_replicates(fit.values(), None)
        }),
        job("jackknife-after-bootstrap", |executor, maths| {
            let fit = bootstrap(executor).jackknife_after(mean(maths))?;
            Ok(Answer::of_value(fit.bias(), fit.std_error() / 200_f64.sqrt(), fit.warnings()))
        }),
        job("permutation-samples", |executor, maths| {
            let test = Permutation::samples(HOURS.chunks(6), 9).replicates(200).executor(executor);
            Answer::of_test(&test.run(move |samples: &[&[f64]]| mean(maths)(samples[0]))?)
        }),
        job("permutation-exact", |executor, _| {
            let test = Permutation::paired(&HOURS[..6], &HOURS[6..], 9).executor(executor);
            Answer::of_test(&test.run(stat::MeanDifference)?)
        }),
        job("permutation-independence", |executor, _| {
            let test = Permutation::independence(&HOURS[..6], &HOURS[6..], 9).replicates(200);
            Answer::of_test(&test.executor(executor).run(stat::Correlation)?)
        }),
        job("permutation-strata", |executor, _| {
            let test = Permutation::samples(HOURS.chunks(6), 9).strata(&GROUPS).executor(executor);
            Answer::of_test(&test.run(stat::Difference(stat::Mean))?)
        }),
        job("permutation-clusters", |executor, _| {
            let clusters = [0, 0, 1, 2, 3, 4, 5, 5, 6, 7, 8, 9];
            let test = Permutation::samples(HOURS.chunks(6), 9).clusters(&clusters).replicates(200);
            Answer::of_test(&test.executor(executor).run(stat::Difference(stat::Mean))?)
        }),
        job("permutation-max-t", |executor, _| {
            let test = Permutation::samples(HOURS.chunks(6), 9).replicates(200).executor(executor);
            let gaps = |two: &[&[f64]]| [two[0][0] - two[1][0], two[0][5] - two[1][5]];
            let test = test.run_max_t(gaps)?;
            Ok(Answer::of_value(test.p_values()[0], test.std_errors()[0], test.warnings()))
        }),
    ]
}

fn geometric() -> Result<Paths<GeometricBrownian, 1, 1>> {
    Paths::new(GeometricBrownian::new(0.1, 0.3)?, [1.0], Grid::uniform(1.0, 2)?)
}

fn paths() -> Vec<Job> {
    vec![
        job("paths-mean", |executor, maths| {
            // The drift's last digits reach the step by which a checkpoint knows the process.
            let scheme = Sde::scalar(move |_, x| maths.exp(-x), |_, _| 0.3).euler();
            let paths = Paths::new(scheme, [0.0], Grid::uniform(2.0, 2)?)?;
            let ensemble = PathEnsemble::new(&paths, 10).paths(2000).antithetic();
            Ok(Answer::of_estimate(&ensemble.executor(executor).mean(at_end(|[x]| x))?))
        }),
        job("paths-values", |executor, maths| {
            let paths = geometric()?;
            let ensemble = PathEnsemble::new(&paths, 10).paths(300).executor(executor);
            Answer::of_replicates(&ensemble.values(at_end(move |[x]| maths.rounded(x)))?, None)
        }),
        job("paths-stored", |executor, _| {
            let stored =
                PathEnsemble::new(&geometric()?, 10).paths(300).executor(executor).stored()?;
            Answer::of_replicates(&Vec::from_iter(stored), None)
        }),
        job("paths-errors", |executor, maths| {
            let paths = geometric()?;
            let euler = Sde::scalar(|_, x| 0.1 * x, |_, x| 0.3 * x).euler();
            let ensemble = PathEnsemble::new(&paths, 10).paths(1000).executor(executor);
            let study = ensemble.errors_of(&euler, &[1, 2], at_end(move |[x]| maths.rounded(x)))?;
            Ok(Answer::of_estimate(&study.weak_errors()[0]))
        }),
    ]
}

fn others() -> Vec<Job> {
    vec![
        job("chains", |executor, maths| {
            let chains = Chains::new(Nuts::default(), 11).chains(2).warm_up(60).draws(140);
            let draws = chains.executor(executor).run_resumable(&crate::chains::ridge(maths)?)?;
            Ok(Answer::of_estimate(&draws.mean("x[1]")?))
        }),
        // This rests only on the generator's stream, so its values never change.
        job("raw-words", |executor, _| {
            let study = Study::new(14).replicates(300).executor(executor.label("raw words"));
            let curve = study.power(&[1 << 30], |limit, rng| rng.next_u32() < *limit)?;
            Ok(Answer::of_proportion(&curve.points()[0]))
        }),
        job("own-fold", |executor, maths| {
            let draw = |(): &mut (), block: Block| {
                let mut rng = Seed::new(12).stream(block.index()).rng();
                Ok(Vec::from_iter(block.items().map(|_| maths.normal(&mut rng))))
            };
            let keep = |all: &mut Vec<f64>, block: Vec<f64>| {
                all.extend(block);
                ControlFlow::Continue(())
            };
            let mut all = Vec::new();
            executor.fold(&12_u64, Blocks::new(200, 2, 8), &mut all, || (), draw, keep)?;
            Answer::of_replicates(&all, None)
        }),
    ]
}
