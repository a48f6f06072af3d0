# Pareto-smoothed weights from the loo package.
# Run it from the workspace's folder.
set.seed(1)
ln_weights <- rnorm(150, sd = 1.8)
fit <- suppressWarnings(loo::psis(ln_weights, r_eff = 1))
smoothed <- weights(fit, log = FALSE)
k <- fit$diagnostics$pareto_k
header <- "# log weight, smoothed weight, k; by scripts/tables/pareto.R"
lines <- sprintf("%.17g %.17g %.17g", ln_weights, smoothed, k)
writeLines(c(header, lines), "crates/montecarlo/tests/data/pareto.txt")
