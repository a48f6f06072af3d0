# Draws of several kinds, and their diagnostics from the posterior package.
# Run it from the workspace's folder.
library(posterior)
set.seed(1)

autoregressive <- function(chains, draws, rho) {
  replicate(chains, filter(rnorm(draws), rho, method = "recursive"))
}

cases <- list(
  autoregressive(4, 200, 0.7),
  autoregressive(3, 101, -0.9),
  autoregressive(1, 333, 0.3),
  autoregressive(3, 701, 0.5) + rep(c(0, 0, 3), each = 701),
  matrix(rcauchy(400), ncol = 4) * rep(c(1, 1, 1, 9), each = 100),
  round(autoregressive(2, 151, 0.8)),
  cbind(autoregressive(3, 100, 0.2), 0.25),
  autoregressive(4, 9, 0),
  autoregressive(2, 14, 0.5)
)

line <- function(x) {
  x <- signif(x, 6)
  found <- suppressWarnings(c(
    rhat(x), ess_bulk(x), ess_tail(x), ess_mean(x), ess_quantile(x, 0.3),
    mcse_mean(x), mcse_sd(x), mcse_quantile(x, 0.3), quantile(x, 0.3),
    acf(x[, 1], lag.max = 3, plot = FALSE)$acf[4]
  ))
  fields <- c(ncol(x), sprintf("%.15g", found), sprintf("%.6g", x))
  paste(fields, collapse = " ")
}

header <- paste(
  "# chains, rhat, ess_bulk, ess_tail, ess_mean, ess_q30, mcse_mean, mcse_sd,",
  "mcse_q30, q30, acf(3), draws; by scripts/tables/diagnostics.R"
)
lines <- c(header, vapply(cases, line, ""))
writeLines(lines, "crates/mcmc/tests/data/diagnostics.txt")
