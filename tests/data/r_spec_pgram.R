# Writes r_spec_pgram.json: run `Rscript r_spec_pgram.R` in this folder.
set.seed(1)
numbers <- function(v) paste0("[", paste(sprintf("%.12g", v), collapse = ", "), "]")

one_case <- function(n, spans, taper) {
  x <- round(as.numeric(arima.sim(list(ar = 0.6), n + 2)) + 0.01 * seq_len(n + 2), 3)
  y <- round(x[1:n] + rnorm(n), 3)
  x <- x[3:(n + 2)]
  s <- spec.pgram(ts(cbind(x, y)), spans = spans, taper = taper, fast = FALSE, plot = FALSE)
  gappy <- replace(x, c(5, 6, 7, 30, 51), NA)
  fields <- list(
    spans = spans, taper = taper, x = x, y = y, frequency = s$freq,
    spectrum_x = s$spec[, 1], spectrum_y = s$spec[, 2], coherency = s$coh, phase = s$phase,
    dof = s$df, gaps = which(is.na(gappy)) - 1,
    acf_with_gaps = acf(gappy, 10, na.action = na.pass, plot = FALSE)$acf,
    ljung_box = Box.test(x, 10, "Ljung-Box")$statistic, box_pierce = Box.test(x, 10)$statistic
  )
  lines <- sprintf('   "%s": %s', names(fields), sapply(fields, numbers))
  paste0("  {\n", paste(lines, collapse = ",\n"), "\n  }")
}

cases <- c(one_case(120, 7, 0.05), one_case(101, c(3, 5), 0.1), one_case(64, 5, 0))
writeLines(
  c("{", sprintf(' "source": "%s",', R.version.string), ' "cases": [',
    paste(cases, collapse = ",\n"), " ]", "}"),
  "r_spec_pgram.json"
)
