# R's boot and posterior on the workloads named as arguments.
# Prints workload, peer, best ns per unit.
wanted <- commandArgs(trailingOnly = TRUE)

report <- function(workload, peer, units, job) {
  if (workload %in% wanted) {
    best <- min(replicate(2, system.time(job())[["elapsed"]]))
    cat(sprintf("%s\t%s\t%f\n", workload, peer, best * 1e9 / units))
  }
}

set.seed(1)
x <- rexp(1000)
bca <- function(statistic) {
  fit <- boot::boot(x, function(d, i) statistic(d[i]), R = 1e4)
  boot::boot.ci(fit, type = "bca", L = boot::empinf(fit, type = "jack"))
}

report("bootstrap-bca-mean", "R boot", 1e7, function() bca(mean))
report("bootstrap-bca-median", "R boot", 1e7, function() bca(median))
report("bootstrap-closure", "R boot", 1e7, function() bca(mean))

if (requireNamespace("posterior", quietly = TRUE)) {
  draws <- posterior::as_draws_array(array(rnorm(4e5), c(1000, 4, 100)))
  summarise <- function() posterior::summarise_draws(draws)
  report("summary", "R posterior", 4e5, summarise)
}
