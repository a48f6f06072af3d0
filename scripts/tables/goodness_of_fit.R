# R's tests of one sample against the standard normal, and of two samples.
# Run it from the workspace's folder.
set.seed(1)
line <- function(...) paste(sprintf("%.15g", c(...)), collapse = " ")

ks_results <- function(x, y) {
  result <- function(side) {
    test <- ks.test(x, y, alternative = side, exact = TRUE)
    if (side == "less" && is.numeric(y)) {
      # With ties, R 4.2 gives "less" the null distribution of "greater".
      test <- ks.test(y, x, alternative = "greater", exact = TRUE)
    }
    c(test$statistic, test$p.value)
  }
  unlist(lapply(c("two.sided", "less", "greater"), result))
}

one_sample <- function(n, shift) {
  x <- round(rnorm(n, shift), 6)
  ad <- goftest::ad.test(x, "pnorm")
  paste("one", line(ks_results(x, "pnorm"), ad$statistic, ad$p.value, x))
}

two_samples <- function(m, n, shift, digits) {
  x <- round(rnorm(m, shift), digits)
  y <- round(rnorm(n), digits)
  paste("two", line(ks_results(x, y), m, x, y))
}

header <- paste(
  "# D and p for two-sided, less and greater; then A2, p and the sample,",
  "or the size of x, x and y; by scripts/tables/goodness_of_fit.R"
)
ones <- mapply(one_sample, c(5, 8, 20, 50, 90), c(0, 0.5, -0.3, 0.2, 0))
twos <- mapply(
  two_samples,
  c(1, 4, 10, 30, 30, 25, 60, 7),
  c(6, 4, 15, 30, 41, 70, 45, 90),
  c(0, 1, -1, 0.5, 0.8, -0.5, 0.3, 1),
  c(6, 0, 6, 1, 0, 0, 6, 1)
)
path <- "crates/variates/tests/data/goodness_of_fit_r.txt"
writeLines(c(header, ones, twos), path)
