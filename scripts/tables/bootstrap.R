# R's intervals from the replicates that bootstrap.py wrote.
# Run it from the workspace's folder.
folder <- "crates/resampling/tests/data"
x <- read.table(file.path(folder, "data.txt"))[[1]]
replicates <- read.table(file.path(folder, "replicates.txt"))

statistic <- function(d, i) c(mean(d[i]), var(d[i]) / length(i))
fit <- boot::boot(x, statistic, R = nrow(replicates))
fit$t <- cbind(replicates[[1]], replicates[[2]]^2)

line <- function(level) {
  found <- boot::boot.ci(fit, level, L = x - mean(x))
  kinds <- found[c("normal", "basic", "student", "percent", "bca")]
  ends <- unlist(lapply(kinds, function(row) tail(c(row), 2)))
  paste(sprintf("%.17g", c(level, ends)), collapse = " ")
}
header <- paste(
  "# level, then normal, basic, studentised, percentile and BCa ends;",
  "by scripts/tables/bootstrap.R"
)
lines <- c(header, sapply(c(0.8, 0.9, 0.95), line))
writeLines(lines, file.path(folder, "r_intervals.txt"))
